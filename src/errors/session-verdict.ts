import type { RequestError } from './request-error.ts';

/** What an envelope's code says about the session. */
export type SessionVerdict = 'expired' | 'signed-out';

const verdict = Symbol('verdict');

/** Lets the envelope tell the session what a failure means, with neither importing the other. */
export function withVerdict(error: RequestError, meaning: SessionVerdict): RequestError {
  return Object.defineProperty(error, verdict, { value: meaning });
}

export function verdictOf(error: RequestError): SessionVerdict | undefined {
  return (error as { [verdict]?: SessionVerdict })[verdict];
}
