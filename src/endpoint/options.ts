import type { ErrorData } from '../errors/request-error.ts';
import { failure } from '../errors/request-error.ts';
import type { HttpOptions, ListStyle } from './http-options.ts';

export interface RetryOptions {
  /** How many times to try again after the first attempt. Default: 3. */
  limit?: number;
  /** The wait in ms after the given failure, counted from 1. `Retry-After` overrides it. Default: backoff with jitter. */
  delay?(this: void, attempt: number, error: ErrorData): number;
  /** Whether a failure is worth another try. Default: `error.retryable`. */
  when?(this: void, error: ErrorData): boolean;
}

export interface PollOptions<Data = unknown> {
  /** The wait in ms from one answer to the next request. */
  every: number | ((data: Data) => number);
  /** Ends the poll when it holds. */
  until?(this: void, data: Data): boolean;
  /** The ms after which the poll ends with a `timeout` error. Default: never. */
  timeout?: number;
  /** Goes on while the page is hidden. Default: false. */
  whenHidden?: boolean;
}

/** Options of every endpoint that a client's `defaults` and a call can also set. */
export interface RequestOptions extends HttpOptions {
  /** The ms for one attempt, body included. With progress, the ms without any. Default: 30 000. */
  timeout?: number;
  /** `false` for no retries. A mutation is retried only if it is `idempotent`. Default: three, with backoff. */
  retry?: false | RetryOptions;
  /** The ms for which an entry that nobody watches is kept. Default: 300 000. */
  gcTime?: number;
  /** While nobody is signed in: `send` without a token, `fail` at once, or `wait` for a sign-in. Default: `send`. */
  whenSignedOut?: 'send' | 'fail' | 'wait';
}

export interface QueryOptions<Data = unknown> extends RequestOptions {
  /** The ms for which an answer is served with no new request. Default: 0. */
  staleTime?: number;
  /** Asks again after each answer. A number is the ms between them, and 0 is the same as `false`. Default: no poll. */
  poll?: false | number | PollOptions<Data>;
  /** `false` has a new watcher take the last answer or failure at any age, unless it was invalidated. Default: true. */
  refetchOnMount?: boolean;
  /** Refetches, if stale and watched, when the page comes back into view. Default: true. */
  refetchOnFocus?: boolean;
  /** Refetches, if stale and watched, when the network returns. Default: true. */
  refetchOnReconnect?: boolean;
}

export interface MutationOptions extends RequestOptions {
  /** Says that the server applies a repeat only once, which allows retries. Default: false. */
  idempotent?: boolean;
  /** Keeps a call that has succeeded pending until the refetches that it started have ended. Default: false. */
  awaitRefetches?: boolean;
}

/** Spells a number out. */
export function pollOptionsOf<Data>(poll: QueryOptions<Data>['poll']): PollOptions<Data> | false | undefined {
  return typeof poll === 'number' ? poll !== 0 && { every: poll } : poll;
}

export const listStyles: readonly ListStyle[] = ['repeat', 'comma', 'space', 'pipe', 'tab', 'brackets', 'indices'];

/** Throws if an option that must be a duration, a count or a style is not. */
export function checkOptions(
  endpoint: string,
  options: QueryOptions<never> & { idleTimeout?: number; maxMessageSize?: number },
): void {
  const { timeout, gcTime, staleTime, retry, idleTimeout, maxMessageSize } = options;
  if (!listStyles.includes(options.listStyle ?? 'repeat')) {
    throw failure(endpoint, 'request', `listStyle "${options.listStyle}" is unknown. Use ${listStyles.join(', ')}.`);
  }
  const poll = pollOptionsOf(options.poll);
  const amounts = {
    timeout,
    gcTime,
    staleTime,
    idleTimeout,
    maxMessageSize,
    'retry.limit': retry === false ? 0 : typeof retry === 'object' ? retry.limit : retry && NaN,
    'poll.every': poll && typeof poll.every !== 'function' ? (poll.every ?? NaN) : 0,
    'poll.timeout': poll ? poll.timeout : 0,
  };
  for (const [name, amount = 0] of Object.entries(amounts)) {
    if (typeof amount !== 'number' || !(amount >= 0)) {
      throw failure(endpoint, 'request', `${name} must be a number from 0 to Infinity.`);
    }
  }
}
