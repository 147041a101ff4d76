import type { RequestError } from './request-error.ts';

/** What a failure says about the session. It is `unrelated` if whoever answered had not been sent the token. */
export type SessionVerdict = 'expired' | 'signed-out' | 'unrelated';

const verdict = Symbol('verdict');

/** Lets the HTTP pipeline tell the session what a failure means, with neither importing the other. */
export function withVerdict(error: RequestError, meaning: SessionVerdict): RequestError {
  return Object.defineProperty(error, verdict, { value: meaning });
}

export function verdictOf(error: RequestError): SessionVerdict | undefined {
  return (error as { [verdict]?: SessionVerdict })[verdict];
}
