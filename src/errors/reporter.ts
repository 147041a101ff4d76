import { toRequestError } from './request-error.ts';

/** Anything that concerns one endpoint, such as a call or an entry. */
interface Subject {
  readonly endpoint: { readonly name: string };
}

/** Where failures go that no promise and no state can carry. */
export interface Reporter {
  /** Hands an error to the app's `report`. Never throws. */
  report(this: void, error: unknown): void;
  /**
   * Calls back and gives the result, unless that is a promise. A throw is reported, and so is such a promise's rejection.
   * With a `subject`, the report is an `unexpected` error that names its endpoint.
   */
  guard<Result>(this: void, callback: () => Result, subject?: Subject): Result | undefined;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

/** Calls back, and gives the result unless it is a promise. `onError` gets what the callback throws or, if it is async, what it rejects with. */
export function catching<Result>(callback: () => Result, onError: (thrown: unknown) => void): Result | undefined {
  try {
    const result = callback();
    if (!isThenable(result)) return result;
    result.then(undefined, onError);
  } catch (thrown) {
    onError(thrown);
  }
  return undefined;
}

/** Throws if a callback whose result is needed at once has given a promise. `what` names the callback. */
export function refuseAsync(result: unknown, what: string): void {
  if (!isThenable(result)) return;
  // The error below is the one to fix, so the promise's own is dropped.
  result.then(undefined, () => {});
  throw new TypeError(`${what} must not be async.`);
}

export function createReporter(appReport: ((error: unknown) => unknown) | undefined): Reporter {
  function report(error: unknown): void {
    catching(
      () => (appReport ?? console.error)(error),
      (thrown) => console.error(thrown, error),
    );
  }

  return {
    report,
    guard: (callback, subject) =>
      catching(callback, (thrown) => report(subject ? toRequestError(subject.endpoint.name, thrown) : thrown)),
  };
}
