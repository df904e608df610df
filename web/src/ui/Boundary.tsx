import { Component, type ReactNode } from 'react';
import { messageOf } from '../format';

interface Props {
  fallback: (reason: string) => ReactNode;
  children: ReactNode;
}

/** Keeps a failure to draw one part from taking the rest with it. */
export class Boundary extends Component<Props, { reason?: string }> {
  override state: { reason?: string } = {};

  static getDerivedStateFromError = (error: unknown) => ({ reason: messageOf(error) });

  override render() {
    return this.state.reason === undefined ? this.props.children : this.props.fallback(this.state.reason);
  }
}
