import { shareIfPossible } from '../platform/share.ts';

/**
 * A value that one of the app's functions makes. It is made anew only when the input or the function changes, and it
 * keeps its identity while it comes out equal, so the function may be written inline.
 */
export class Derived {
  #last: { input: unknown; source: unknown; value: unknown } | undefined;

  get(input: unknown, source: unknown, make: () => unknown): unknown {
    let last = this.#last;
    if (!last || !Object.is(last.input, input) || !Object.is(last.source, source)) {
      last = this.#last = { input, source, value: shareIfPossible(last?.value, make()) };
    }
    return last.value;
  }
}

/** The value of an option that may also be a function that gives it. */
export function valueOf(option: unknown, ...given: unknown[]): unknown {
  return typeof option === 'function' ? option(...given) : option;
}
