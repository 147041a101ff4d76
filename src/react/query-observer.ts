import type { WatchOptions } from '../client/client.ts';
import { retryNow } from '../client/controls.ts';
import { on, type Core } from '../client/core.ts';
import { targetOf } from '../client/create-client.ts';
import { attemptCall, ignorable } from '../client/create-core.ts';
import { seedAt } from '../client/entries.ts';
import type { Settings, Target } from '../client/entry.ts';
import { awaitOutcome } from '../client/callers.ts';
import { open } from '../client/interest.ts';
import { needsFetch, watch } from '../client/watchers.ts';
import { shareIfPossible } from '../client/share.ts';
import type { Query } from '../endpoint/endpoint.ts';
import { idleState, type RequestState } from '../store/request-state.ts';
import { readEntry } from '../store/table.ts';
import { createTracker } from './tracker.ts';

export interface UseQueryOptions<Data = unknown, Selected = Data> extends WatchOptions<Data> {
  /** Stays `idle` and sends nothing. The arguments may then be undefined. */
  skip?: boolean;
  /** Derives the component's `data`. It renders again only when the result differs. */
  select?(this: void, data: Data): Selected;
  /** When the arguments change, shows the data of the last ones until the new data is there. */
  keepPreviousData?: boolean;
}

export interface QueryControls<Data> {
  /** Starts a new request, in place of any that is under way. The promise may be ignored. */
  refetch(this: void): Promise<Data>;
  /** Ends the wait for the next retry or poll. */
  retryNow(this: void): void;
}

export type QueryResult<Data, Selected = Data> = RequestState<Selected> &
  QueryControls<Data> & {
    /** Whether `data` belongs to earlier arguments. */
    isPreviousData: boolean;
  };

/** What one render's arguments are aimed at. */
export function aim(core: Core, query: Query, args: unknown, options: UseQueryOptions | undefined): Target {
  if (!options) return targetOf(core, 'query', query, args);
  // The entry outlives the component, so it must not get hold of these closures.
  const own = {
    select: undefined,
    onSuccess: undefined,
    onError: undefined,
    skip: undefined,
    keepPreviousData: undefined,
  };
  return targetOf(core, 'query', query, args, { ...options, ...own });
}

const paceOf = ({ poll }: Settings): unknown => poll && (typeof poll.every === 'number' ? poll.every : 'varies');

/**
 * One component's hold on one entry. Making it and reading it have no effect, so React may throw it away.
 * It is a class because a list makes thousands.
 */
export class QueryObserver {
  readonly core: Core;
  target: Target;
  /** Those of the last committed render. */
  options: UseQueryOptions | undefined;
  /** The data that the component showed for earlier arguments, and whose it was. */
  #previous: { data: unknown; epoch: number } | undefined;
  #selection: { data: unknown; select: unknown; result: unknown } | undefined;
  #subscription: { listener: () => void; stop: () => void } | undefined;
  #hasBegun = false;
  #trustsCache = false;
  readonly track: (latest: QueryResult<unknown>) => QueryResult<unknown> = createTracker();

  constructor(core: Core, target: Target, options: UseQueryOptions | undefined, before?: QueryObserver) {
    this.core = core;
    this.options = options;
    this.target = options ? { ...target, settings: { ...target.settings } } : target;
    if (options?.keepPreviousData && !options.skip && before?.core === core && !before.options?.skip) {
      const state = core.entries.get(before.target.key)?.state;
      this.#previous = state?.updatedAt === undefined ? before.#previous : { data: state.data, epoch: core.epoch };
    }
  }

  /** Whether it can serve a later render of its component. */
  fits(core: Core, { key }: Target, options: UseQueryOptions | undefined): boolean {
    return core === this.core && key === this.target.key && !options?.skip === !this.options?.skip;
  }

  /** Has its first subscription take the cached data as fresh, unless it has been invalidated. */
  trustCache(): void {
    this.#trustsCache = !this.#hasBegun;
  }

  /** Takes on the options of a render that React has committed. No request follows from that alone. */
  commit({ settings }: Target, options: UseQueryOptions | undefined): void {
    if (options === this.options) return;
    const { target } = this;
    const subscription = this.#subscription;
    const isInPlace = this.options && paceOf(settings) === paceOf(target.settings);
    this.options = options;
    if (isInPlace) {
      // The entry may be running on this very object.
      for (const name in target.settings) Reflect.set(target.settings, name, undefined);
      Object.assign(target.settings, settings);
      return;
    }
    this.target = { ...target, settings: { ...settings } };
    if (!subscription) return;
    const { stop } = subscription;
    subscription.stop = this.#watch(subscription.listener, true);
    stop();
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    if (this.options?.skip) return () => {};
    const subscription = (this.#subscription = { listener, stop: this.#watch(listener, this.#trustsCache) });
    const stopFollowingUser = this.#previous && on(this.core, 'reset', () => this.core.sync.afterFlush(listener));
    return () => {
      this.#subscription = undefined;
      subscription.stop();
      stopFollowingUser?.();
    };
  };

  #watch(listener: () => void, trustsCache: boolean): () => void {
    const { core, target } = this;
    if (core.disposed) return () => {};
    const { settings } = target;
    const { staleTime } = settings;
    const callbacks: WatchOptions | undefined = this.options && {
      onSuccess: (data) => this.options?.onSuccess?.(data),
      onError: (error) => this.options?.onError?.(error),
    };
    // Only for the moment in which `watch` decides whether to fetch.
    if (trustsCache) settings.staleTime = Infinity;
    const stop = watch(core, target, callbacks ?? {}, () => {
      this.#hasBegun = true;
      this.#trustsCache = false;
      listener();
    });
    settings.staleTime = staleTime;
    return stop;
  }

  /** The entry's state in the store. Until the store has heard of this observer, the state that it is about to show. */
  state(isStatic?: boolean): RequestState {
    const { core, target } = this;
    const { entries } = core.sync.slice();
    if (this.options?.skip) return idleState;
    if (this.#hasBegun || core.disposed) return readEntry(entries, target.key) ?? idleState;

    const { state = idleState, stale } = seedAt(core, target.key) ?? {};
    // A server and the hydrating page must agree, and they differ in whether prefetched data counts as stale.
    const keepsAnswer = (isStatic || this.#trustsCache) && state.status === 'success' && !stale;
    if (keepsAnswer || !needsFetch(core, target)) return state;
    return { ...state, status: 'loading', error: undefined, attempt: 1, nextAttemptAt: undefined };
  }

  /** All that a hook can give for this render's options, before tracking. */
  read(options: UseQueryOptions | undefined, isStatic?: boolean): QueryResult<unknown> {
    const { status, data, error, attempt, nextAttemptAt, updatedAt, progress } = this.state(isStatic);
    if (updatedAt !== undefined || this.#previous?.epoch !== this.core.epoch) this.#previous = undefined;
    const { refetch, retryNow } = this;
    const previous = this.#previous;
    return {
      status,
      data: this.#select(previous ? previous.data : data, options?.select),
      error,
      attempt,
      nextAttemptAt,
      updatedAt,
      progress,
      isPreviousData: !!previous,
      refetch,
      retryNow,
    } as QueryResult<unknown>;
  }

  /** Keeps the identity of a result that has not changed, even if `select` is a new function at each render. */
  #select(data: unknown, select: UseQueryOptions['select']): unknown {
    if (!select || data === undefined) return data;
    let last = this.#selection;
    if (last?.data !== data || last.select !== select) {
      last = this.#selection = { data, select, result: shareIfPossible(last?.result, select(data)) };
    }
    return last.result;
  }

  readonly refetch = (): Promise<unknown> => {
    const { core, target } = this;
    return ignorable(
      attemptCall(target.endpoint, () => {
        const entry = open(core, target);
        // A mounted hook keeps the request going itself, and the request ends when it unmounts.
        const outcome = awaitOutcome(core, entry, { settings: target.settings, passive: !!entry.watchers });
        core.send(entry, { type: 'RESTART' });
        return outcome;
      }),
    );
  };

  readonly retryNow = (): void => {
    const entry = this.core.entries.get(this.target.key);
    if (entry) retryNow(this.core, entry);
  };
}
