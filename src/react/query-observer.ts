import type { WatchOptions } from '../client/client.ts';
import type { Query } from '../endpoint/endpoint.ts';
import type { Target } from '../endpoint/target.ts';
import { asPromise, ignorable } from '../errors/outcome.ts';
import { failure } from '../errors/request-error.ts';
import type { Host, Watch } from '../features/feature.ts';
import { shareIfPossible } from '../platform/share.ts';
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

/** The options that concern the component alone. The entry outlives it, and must not get hold of these closures. */
const withoutHookOptions = {
  select: undefined,
  onSuccess: undefined,
  onError: undefined,
  skip: undefined,
  keepPreviousData: undefined,
};

/** What one render's arguments are aimed at. */
export function aim(host: Host, query: Query, args: unknown, options: UseQueryOptions | undefined): Target {
  return host.endpoints.resolveAs('query', query, args, options && { ...options, ...withoutHookOptions });
}

/**
 * One component's hold on one entry. Making it and reading it have no effect, so React may throw it away.
 * It is a class because a list makes thousands.
 */
export class QueryObserver {
  readonly host: Host;
  readonly track: (latest: QueryResult<unknown>) => QueryResult<unknown> = createTracker();
  #target: Target;
  #options: UseQueryOptions | undefined;
  /** Shared with the hook's earlier observers, whose `refetch` a handler or a timer may still hold. */
  readonly #hook: { isSkipped: boolean };
  /** The data that the component showed for earlier arguments, and for which user. */
  #previous: { data: unknown; userChanges: number } | undefined;
  #selection: { data: unknown; select: unknown; result: unknown } | undefined;
  #watch: Watch | undefined;
  /** Whether the store has shown the effect of this observer's first subscription. */
  #hasBegun = false;
  /** The client's count of user changes when the store last had news for this observer. */
  #userChanges = 0;
  #trustsCache = false;

  /** `before` is the observer that the same hook had until now. */
  constructor(host: Host, target: Target, options: UseQueryOptions | undefined, before?: QueryObserver) {
    this.host = host;
    this.#target = target;
    this.#options = options;
    this.#hook = before ? before.#hook : { isSkipped: false };
    if (options?.keepPreviousData && !options.skip && before?.host === host && !before.#options?.skip) {
      const state = host.cache.get(before.#target.key)?.state;
      const hasData = state?.updatedAt !== undefined;
      this.#previous = hasData ? { data: state.data, userChanges: host.userChanges() } : before.#previous;
    }
  }

  /** This and `options` are those of the last committed render. */
  get target(): Target {
    return this.#target;
  }

  get options(): UseQueryOptions | undefined {
    return this.#options;
  }

  /** Whether it can serve a later render of its component. */
  fits(host: Host, { key }: Target, options: UseQueryOptions | undefined): boolean {
    return host === this.host && key === this.#target.key && !options?.skip === !this.#options?.skip;
  }

  /** Has its first subscription take the cached data as fresh, unless it has been invalidated. */
  trustCache(): void {
    this.#trustsCache = !this.#hasBegun;
  }

  /** Takes on the options of a render that React has committed. */
  commit(target: Target, options: UseQueryOptions | undefined): void {
    this.#hook.isSkipped = !!options?.skip;
    if (options === this.#options) return;
    this.#target = target;
    this.#options = options;
    this.#watch?.update(target);
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    const { host } = this;
    if (this.#options?.skip || host.isDisposed()) return () => {};
    const watch = host.requests.watch(this.#target, {
      trustsCache: this.#trustsCache,
      onSuccess: (data) => this.#options?.onSuccess?.(data),
      onError: (error) => this.#options?.onError?.(error),
      listener: () => {
        this.#hasBegun = true;
        this.#userChanges = host.userChanges();
        this.#trustsCache = false;
        listener();
      },
    });
    this.#watch = watch;
    // The data of earlier arguments is in no entry that this observer watches, so a change of user would not wake it.
    const detach = this.#previous && host.attach({ userLeft: () => host.store.afterFlush(listener) });
    return () => {
      this.#watch = undefined;
      watch.stop();
      detach?.();
    };
  };

  /** The entry's state in the store. Until the store has heard of this observer, the state that it is about to show. */
  state(isStatic?: boolean): RequestState {
    const { host } = this;
    const { key, settings } = this.#target;
    const { entries } = host.store.slice();
    if (this.#options?.skip) return idleState;
    // The store learns of a new user at the next flush. A render before then must not show the last user's data.
    if (this.#hasBegun && this.#userChanges !== host.userChanges()) return host.cache.peek(key)?.state ?? idleState;
    if (this.#hasBegun || host.isDisposed()) return readEntry(entries, key) ?? idleState;
    // A server and the hydrating page must agree, and they differ in whether prefetched data counts as stale.
    return host.requests.preview(key, isStatic || this.#trustsCache ? Infinity : settings.staleTime);
  }

  /** All that a hook can give for this render's options, before tracking. */
  read(options: UseQueryOptions | undefined, isStatic?: boolean): QueryResult<unknown> {
    const { status, data, error, attempt, nextAttemptAt, updatedAt, progress } = this.state(isStatic);
    if (updatedAt !== undefined || this.#previous?.userChanges !== this.host.userChanges()) this.#previous = undefined;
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

  get #isSkipped(): boolean {
    return this.#hook.isSkipped || !!this.#options?.skip;
  }

  /** Makes a request for one of the hook's functions, unless the hook is skipped. The promise may be ignored. */
  request<Data>(start: (target: Target) => Promise<unknown>): Promise<Data> {
    const target = this.#target;
    return ignorable(
      asPromise(target.endpoint, () => {
        if (!this.#isSkipped) return start(target);
        throw failure(target.endpoint.name, 'request', 'the hook is skipped, so it sends nothing. Use `client.fetch`.');
      }),
    );
  }

  readonly refetch = (): Promise<unknown> => this.request((target) => this.host.requests.refetch(target, 'RESTART'));

  readonly retryNow = (): void => {
    const entry = this.host.cache.get(this.#target.key);
    if (entry && !this.#isSkipped) this.host.requests.command(entry, 'RETRY_NOW');
  };
}
