import type { Target } from '../endpoint/target.ts';
import { asPromise, ignorable } from '../errors/outcome.ts';
import { failure } from '../errors/request-error.ts';
import type { Arrival, Host, Watch } from '../features/feature.ts';
import { schedule } from '../platform/clock.ts';
import { idleState, isPending, type RequestState } from '../store/request-state.ts';
import { readEntry } from '../store/table.ts';
import type { Aim } from './aim.ts';
import { Derived, valueOf } from './derived.ts';
import type { QueryResult, UseQueryOptions } from './query-result.ts';
import { errorToThrow } from './throw-on-error.ts';
import { Tracker } from './tracker.ts';

type Result = QueryResult<unknown>;

/** The hook's `initialData` with its age, if the entry could use it. */
function initialDataFor({ cache, clock }: Host, { target, options }: Aim): Arrival['initial'] {
  const { key, args, settings } = target;
  if (options?.initialData === undefined || options.skip || settings.secret) return undefined;
  const data = cache.peek(key)?.updatedAt === undefined ? valueOf(options.initialData, args) : undefined;
  if (data === undefined) return undefined;
  const updatedAt = valueOf(options.initialDataUpdatedAt, args) ?? Infinity;
  if (typeof updatedAt === 'number' && !Number.isNaN(updatedAt)) {
    return { data, updatedAt: Math.min(updatedAt, clock.now()) };
  }
  throw failure(target.endpoint.name, 'request', 'initialDataUpdatedAt must be a time in ms, as Date.now() gives.');
}

/**
 * One component's hold on one entry. Making it and reading it have no effect, so React may throw it away.
 * It is a class because a list makes thousands.
 */
export class QueryObserver {
  readonly host: Host;
  readonly #tracker: Tracker<Result>;
  /** That of the last committed render. */
  #aim: Aim;
  /** Shared with the hook's earlier observers, whose `refetch` a handler or a timer may still hold. */
  readonly #hook: { isSkipped: boolean };
  /** The data that the component showed for earlier arguments. */
  #previous: { data: unknown } | undefined;
  /** Until the first subscription has put it in the cache. */
  #initial: Arrival['initial'];
  #selection: Derived | undefined;
  #placeholder: Derived | undefined;
  #subscription: { watch: Watch; listener: () => void; cancelStaleTimer?: () => void } | undefined;
  /** Whether the store has shown the effect of this observer's first subscription. */
  #hasBegun = false;
  /** The client's count of user changes when this observer was made, or when the store last had news for it. */
  #userChanges: number;
  #trustsCache = false;

  /** `before` is the observer that the same hook had until now. */
  constructor(host: Host, aim: Aim, before?: QueryObserver, tracker: Tracker<Result> = new Tracker()) {
    const { options } = aim;
    this.host = host;
    this.#aim = aim;
    this.#tracker = tracker;
    this.#hook = before ? before.#hook : { isSkipped: false };
    this.#userChanges = host.userChanges();
    this.#initial = initialDataFor(host, aim);

    const usesPrevious = options?.keepPreviousData || typeof options?.placeholderData === 'function';
    if (usesPrevious && !options?.skip && before?.host === host && !before.options?.skip) {
      const state = host.cache.get(before.target.key)?.state;
      before.#forgetLastUser();
      this.#previous = state?.updatedAt === undefined ? before.#previous : { data: state.data };
    }
  }

  get target(): Target {
    return this.#aim.target;
  }

  get options(): UseQueryOptions | undefined {
    return this.#aim.options;
  }

  /** Whether it can serve a later render of its component. */
  fits(host: Host, { target, options }: Aim): boolean {
    return host === this.host && target.key === this.target.key && !options?.skip === !this.options?.skip;
  }

  /** Has its first subscription take the cached data as fresh, unless it has been invalidated. */
  trustCache(): void {
    this.#trustsCache = !this.#hasBegun;
  }

  /** Takes on the options of a render that React has committed. */
  commit(aim: Aim): void {
    this.#hook.isSkipped = !!aim.options?.skip;
    if (aim.options !== this.options) {
      this.#aim = aim;
      this.#subscription?.watch.update(aim.target);
    }
    this.#watchStaleness();
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    const { host } = this;
    if (this.options?.skip || host.isDisposed()) return () => {};
    const watch = host.requests.watch(this.target, {
      arrival: this.#arrival(),
      onSuccess: (data) => this.options?.onSuccess?.(data),
      onError: (error) => this.options?.onError?.(error),
      listener: () => {
        this.#forgetLastUser();
        this.#hasBegun = true;
        this.#userChanges = host.userChanges();
        this.#trustsCache = false;
        listener();
        this.#watchStaleness();
      },
    });
    this.#initial = undefined;
    this.#subscription = { watch, listener };
    // The data of earlier arguments is in no entry that this observer watches, so a change of user would not wake it.
    const detach = this.#previous && host.attach({ userLeft: () => host.store.afterFlush(listener) });
    return () => {
      this.#subscription?.cancelStaleTimer?.();
      this.#subscription = undefined;
      watch.stop();
      detach?.();
    };
  };

  /** Drops the data that the observer itself holds, if it may be that of an earlier user. */
  #forgetLastUser(): void {
    if (this.#userChanges !== this.host.userChanges()) this.#previous = this.#initial = undefined;
  }

  /** `isStatic`: for a server and the hydrating page, which must agree although their data differs in age. */
  #arrival(isStatic?: boolean): Arrival {
    const { key, settings } = this.target;
    this.#forgetLastUser();
    // A failure that is thrown again at each mount would leave an error boundary with no way to recover.
    const wouldThrow = (): boolean => !!errorToThrow(this.host.cache.peek(key)?.state ?? idleState, this.options);
    return {
      staleTime: isStatic || this.#trustsCache ? Infinity : settings.staleTime,
      acceptsLastOutcome: settings.refetchOnMount === false && !wouldThrow(),
      initial: this.#initial,
    };
  }

  /** Nothing happens in the store when data grows old, so a component that reads `isStale` needs a timer. */
  #watchStaleness(): void {
    const subscription = this.#subscription;
    if (!subscription || !this.#tracker.hasRead('isStale')) return;
    const { key, settings } = this.target;
    const freshFor = this.host.cache.peek(key)?.freshFor(settings.staleTime) || Infinity;
    const onStale = (): void => {
      subscription.listener();
      this.#watchStaleness();
    };
    subscription.cancelStaleTimer?.();
    subscription.cancelStaleTimer = schedule(this.host.clock, onStale, freshFor, true);
  }

  /** The entry's state in the store. Until the store has heard of this observer, the state that it is about to show. */
  state(isStatic?: boolean): RequestState {
    const { host } = this;
    const { key } = this.target;
    const { entries } = host.store.slice();
    if (this.options?.skip) return idleState;
    // The store learns of a new user at the next flush. A render before then must not show the last user's data.
    if (this.#hasBegun && this.#userChanges !== host.userChanges()) return host.cache.peek(key)?.state ?? idleState;
    if (this.#hasBegun || host.isDisposed()) return readEntry(entries, key) ?? idleState;
    return host.requests.preview(key, this.#arrival(isStatic));
  }

  /** The hook's result for one render. `more` is for the fields of a hook that builds on this one. */
  read(aim: Aim, isStatic?: boolean, more?: object): Result {
    const { options } = aim;
    const state = this.state(isStatic);
    const { status, error, attempt, nextAttemptAt, updatedAt, progress } = state;
    const thrown = errorToThrow(state, options);
    if (thrown) throw thrown;

    const hasAnswer = updatedAt !== undefined;
    const isError = status === 'error';
    this.#forgetLastUser();
    if (hasAnswer) this.#previous = undefined;
    const previous = options?.keepPreviousData ? this.#previous : undefined;
    const placeholder = hasAnswer || previous || isError ? undefined : this.#placeholderFor(aim);
    const hasData = hasAnswer || !!previous || placeholder !== undefined;
    const isFetching = isPending(state);
    return this.#tracker.track({
      status,
      data: this.#select(hasAnswer ? state.data : previous ? previous.data : placeholder, options?.select),
      error,
      attempt,
      nextAttemptAt,
      updatedAt,
      progress,
      isPending: !hasData && !isError,
      isLoading: !hasData && isFetching,
      isFetching,
      isSuccess: hasData && !isError,
      isError,
      isStale: !options?.skip && !this.#isFresh(isStatic ? Infinity : aim.target.settings.staleTime),
      isPreviousData: !!previous,
      isPlaceholderData: placeholder !== undefined,
      refetch: this.refetch,
      retryNow: this.retryNow,
      ...more,
    } as Result);
  }

  #isFresh(staleTime: number): boolean {
    const { cache, clock } = this.host;
    const cached = cache.peek(this.target.key);
    if (cached?.updatedAt !== undefined) return cached.isFresh(staleTime);
    return !!this.#initial && clock.now() - this.#initial.updatedAt < staleTime;
  }

  #placeholderFor({ target, options }: Aim): unknown {
    const source = options?.placeholderData;
    if (source === undefined) return undefined;
    const previous = this.#previous?.data;
    // A function may have read another query, whose data is gone when the user changes.
    const input = previous ?? this.host.userChanges();
    return (this.#placeholder ??= new Derived()).get(input, source, () => valueOf(source, previous, target.args));
  }

  #select(data: unknown, select: UseQueryOptions['select']): unknown {
    if (!select || data === undefined) return data;
    return (this.#selection ??= new Derived()).get(data, select, () => select(data));
  }

  get #isSkipped(): boolean {
    return this.#hook.isSkipped || !!this.options?.skip;
  }

  /** Makes a request for one of the hook's functions, unless the hook is skipped. The promise may be ignored. */
  request<Data>(start: (target: Target) => Promise<unknown>): Promise<Data> {
    const { target } = this;
    return ignorable(
      asPromise(target.endpoint, () => {
        if (!this.#isSkipped) return start(target);
        throw failure(target.endpoint.name, 'request', 'the hook is skipped, so it sends nothing. Use `useLazyQuery`.');
      }),
    );
  }

  readonly refetch = (): Promise<unknown> => this.request((target) => this.host.requests.refetch(target, 'RESTART'));

  readonly retryNow = (): void => {
    const entry = this.host.cache.get(this.target.key);
    if (entry && !this.#isSkipped) this.host.requests.command(entry, 'RETRY_NOW');
  };
}
