import { type ComponentType, lazy } from 'react';
import type { IconName } from '../ui/Icon';

interface PageInfo {
  path: string;
  title: string;
  icon: IconName;
  /** Pressed after "g", it opens the page. */
  key: string;
  /** The daemon that the page cannot do without. */
  daemon?: string;
  View: ComponentType;
}

// prettier-ignore
export const pages: PageInfo[] = [
  { path: '', title: 'Overview', icon: 'overview', key: 'o', View: lazy(() => import('../pages/overview/Overview')) },
  { path: 'policies', title: 'Policies', icon: 'policy', key: 'p', daemon: 'policy-agent', View: lazy(() => import('../pages/policies/Policies')) },
  { path: 'information', title: 'Information', icon: 'data', key: 'i', daemon: 'ics', View: lazy(() => import('../pages/information/Information')) },
  { path: 'xapps', title: 'xApps', icon: 'box', key: 'x', daemon: 'xapp-manager', View: lazy(() => import('../pages/xapps/XApps')) },
  { path: 'clamp', title: 'CLAMP', icon: 'layers', key: 'c', daemon: 'clamp-runtime', View: lazy(() => import('../pages/clamp/Clamp')) },
  { path: 'loops', title: 'Control loops', icon: 'loop', key: 'l', daemon: 'control-loop', View: lazy(() => import('../pages/loops/Loops')) },
  { path: 'ran', title: 'RAN', icon: 'antenna', key: 'r', daemon: 'a1-pe-sim', View: lazy(() => import('../pages/ran/Ran')) },
  { path: 'rapps', title: 'rApp catalogue', icon: 'book', key: 'a', daemon: 'rapp-catalogue', View: lazy(() => import('../pages/catalogue/Catalogue')) },
];
