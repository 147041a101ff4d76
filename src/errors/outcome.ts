import type { FailsWith, Thrown } from './declared.ts';
import { RequestError, toRequestError, type ErrorData } from './request-error.ts';

export type Outcome<Data, Failure extends ErrorData = ErrorData> =
  | { ok: true; data: Data; error?: undefined }
  | { ok: false; data?: undefined; error: Thrown<Failure> };

/** Turns an expected failure into a value. Bugs, which have the kind `unexpected`, still throw. */
export function outcome<Data, Failure extends ErrorData = ErrorData>(
  promise: PromiseLike<Data> & FailsWith<Failure>,
): Promise<Outcome<Data, Failure>>;
export async function outcome<Data>(promise: PromiseLike<Data>): Promise<Outcome<Data>> {
  try {
    return { ok: true, data: await promise };
  } catch (error) {
    if (error instanceof RequestError && error.kind !== 'unexpected') return { ok: false, error };
    throw error;
  }
}

/** Starts a call and gives its promise. If the call is refused with a throw, the promise rejects with that error. */
export function asPromise<Data>(endpoint: { name: string } | undefined, start: () => Promise<unknown>): Promise<Data> {
  try {
    return start() as Promise<Data>;
  } catch (thrown) {
    return Promise.reject(toRequestError(String(endpoint?.name), thrown));
  }
}

/** For a promise that an event handler may ignore, because the failure is in the state too. Awaiting it still throws. */
export function ignorable<Data>(promise: Promise<Data>): Promise<Data> {
  promise.catch(() => {});
  return promise;
}
