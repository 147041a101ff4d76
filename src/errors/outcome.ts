import { RequestError } from './request-error.ts';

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
