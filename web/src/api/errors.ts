import { isObject } from '../json';

/** A refusal by a daemon or the gateway. The status is 0 if there was no answer. */
export class ApiError extends Error {
  readonly status: number;

  constructor(status: number, detail: string) {
    super(detail);
    this.status = status;
  }
}

export const statusOf = (error: unknown) => (error instanceof ApiError ? error.status : undefined);

/** The reason in an error's body, whichever of the APIs' styles it has. */
export function detailOf(body: string): string {
  try {
    const doc: unknown = JSON.parse(body);
    const reasons = isObject(doc) ? [doc.detail, doc.errorDetails, doc.error, doc.message, doc.title] : [];
    return reasons.find((reason) => typeof reason === 'string') ?? body;
  } catch {
    return body.trim();
  }
}
