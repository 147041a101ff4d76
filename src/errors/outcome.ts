import { RequestError, toRequestError } from './request-error.ts';

export type Outcome<Data> =
  | { ok: true; data: Data; error?: undefined }
  | { ok: false; data?: undefined; error: RequestError };

/** Turns an expected failure into a value. Bugs, which have the kind `unexpected`, still throw. */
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
