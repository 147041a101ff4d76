import type { WatchOptions } from '../client/client.ts';
import type { Core } from '../client/core.ts';
import { targetOf } from '../client/create-client.ts';
import { attemptCall, ignorable } from '../client/create-core.ts';
import { retryNow } from '../client/controls.ts';
import { awaitOutcome, needsFetch, open, watch } from '../client/interest.ts';
import type { Query } from '../endpoint/endpoint.ts';
import { idleState, type RequestState } from '../store/request-state.ts';
import { readEntry } from '../store/table.ts';

export interface QueryControls<Data> {
  /** Starts a new request, in place of any that is under way. The promise may be ignored. */
  refetch(this: void): Promise<Data>;
  /** Ends the wait for the next retry or poll. */
  retryNow(this: void): void;
}

/** One component's hold on one entry. Making it has no effect until it is subscribed to. */
export interface QueryObserver extends QueryControls<unknown> {
  /** The options of the latest render, whose functions are the ones to call. */
  options: WatchOptions;
  subscribe(this: void, listener: () => void): () => void;
  /** The entry's state in the store. Before the first request has begun, the `loading` that is about to come. */
  read(): RequestState;
}

/** Changes when the options do, except for the identity of the functions in them. */
export function signatureOf(options: object | undefined): string | undefined {
  return options && JSON.stringify(options, (_, value: unknown) => (typeof value === 'function' ? 'function' : value));
}

/** `options`, with each function replaced by one that calls its counterpart in `latest()`. */
function forwarding(options: object, latest: () => object): object {
  const pick = (name: string): unknown => (latest() as Record<string, unknown>)[name];
  const fields = Object.entries(options).map(([name, value]: [string, unknown]) => {
    if (typeof value === 'function')
      return [name, (...given: unknown[]) => (pick(name) as typeof value)(...given) as unknown];
    return [
      name,
      value && (name === 'poll' || name === 'retry') ? forwarding(value, () => pick(name) as object) : value,
    ];
  });
  return Object.fromEntries(fields) as object;
}

export function observeQuery(
  core: Core,
  query: Query,
  args: unknown,
  options: WatchOptions,
  skip = false,
): QueryObserver {
  const { onSuccess, onError, ...callOptions }: WatchOptions = forwarding(options, () => observer.options);
  const target = targetOf(core, 'query', query, args, callOptions);
  let hasBegun = false;

  const observer: QueryObserver = {
    options,

    subscribe(listener) {
      if (skip || core.disposed) return () => {};
      const willFetch = needsFetch(core, target);
      // Until the flush, news of this entry is older than the request that this starts.
      if (willFetch) core.sync.afterFlush(() => (hasBegun = true));
      else hasBegun = true;
      return watch(core, target, { onSuccess, onError }, listener);
    },

    read() {
      const state = (!skip && readEntry(core.sync.slice().entries, target.key)) || idleState;
      if (skip || hasBegun || core.disposed) return state;
      const actual = core.entries.get(target.key)?.state;
      if (!needsFetch(core, target)) return actual ?? state;
      return { ...state, status: 'loading', error: undefined, attempt: 1, nextAttemptAt: undefined };
    },

    refetch: () =>
      ignorable(
        attemptCall(query, () => {
          const entry = open(core, target);
          // A mounted hook keeps the request going itself, and the request ends when it unmounts.
          const outcome = awaitOutcome(core, entry, { settings: target.settings, passive: !!entry.watchers });
          core.send(entry, { type: 'RESTART' });
          return outcome;
        }),
      ),

    retryNow() {
      const entry = core.entries.get(target.key);
      if (entry) retryNow(core, entry);
    },
  };
  return observer;
}
