import { RequestError } from '../errors/request-error.ts';
import type { RequestState } from '../store/request-state.ts';

export interface ThrowOptions {
  /** Throws a failure to the nearest error boundary, after its retries. A function chooses which. Default: false. */
  throwOnError?: boolean | ((error: RequestError) => boolean);
}

/** The error that a hook in this state must throw, if any. */
export function errorToThrow(state: RequestState, { throwOnError }: ThrowOptions = {}): RequestError | undefined {
  if (!throwOnError || state.status !== 'error') return undefined;
  const error = new RequestError(state.error);
  return throwOnError === true || throwOnError(error) ? error : undefined;
}
