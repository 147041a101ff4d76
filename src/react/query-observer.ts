import type { Target } from '../endpoint/target.ts';
import { asPromise, ignorable } from '../errors/outcome.ts';
import { failure } from '../errors/request-error.ts';
import type { Arrival, Glimpse, Host, Watch } from '../features/feature.ts';
import { schedule } from '../platform/clock.ts';
import { idleState, isPending } from '../store/request-state.ts';
import { readEntry } from '../store/table.ts';
import type { Aim } from './aim.ts';
import { Derived, valueOf } from './derived.ts';
import { initialDataFor, renderedEntry, upcomingEntry } from './first-look.ts';
import type { QueryResult, UseQueryOptions } from './query-result.ts';
import { errorToThrow } from './throw-on-error.ts';
import { Tracker } from './tracker.ts';

type Result = QueryResult<unknown>;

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
  #suspends = false;
  #wasStatic = false;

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
    if (
      usesPrevious &&
      !options?.skip &&
      before?.host === host &&
      !before.options?.skip &&
      before.target.baseUrl === aim.target.baseUrl
    ) {
      const state = host.cache.get(before.target.key)?.state;
      before.#forgetLastUser();
      this.#previous = state?.updatedAt === undefined ? before.#previous : { data: state.data };
    }
  }

  get aim(): Aim {
    return this.#aim;
  }

  /** Whether the last read was for a server's render, or for the hydration of one. */
  get wasStatic(): boolean {
    return this.#wasStatic;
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

  /** Marks it as that of a hook that suspends. One that `hasWaited` for its data takes that as fresh when it mounts. */
  suspend(hasWaited: boolean): void {
    this.#suspends = true;
    if (hasWaited) this.#trustsCache = !this.#hasBegun;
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
    // Data from earlier arguments or from a function is in no entry that it watches, so a change of user would not wake it.
    const holdsData = this.#previous ?? this.options?.placeholderData;
    const detach = holdsData ? host.attach({ userLeft: () => host.store.afterFlush(listener) }) : undefined;
    if (this.options?.skip || host.isDisposed()) return () => detach?.();
    const watch = host.requests.watch(this.target, {
      arrival: this.#arrival(host.cache.peek(this.target.key)),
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
  #arrival(found: Glimpse | undefined, isStatic?: boolean): Arrival {
    const { settings } = this.target;
    this.#forgetLastUser();
    // A failure that is thrown again at each mount would leave an error boundary with no way to recover.
    const wouldThrow = (): boolean => !!errorToThrow(found?.state ?? idleState, this.options);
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

  /** The entry with its state in the store. Until the store has heard of this observer, with the state that it is about to show. */
  look(aim: Aim, isStatic?: boolean): Omit<Glimpse, 'hasOutcome'> {
    const { host } = this;
    const { key } = this.target;
    const { entries } = host.store.slice();
    if (this.options?.skip) return { state: idleState, isFresh: () => true };
    if (!this.#hasBegun && !host.isDisposed()) {
      const found = isStatic ? renderedEntry(host, aim, this.#suspends) : upcomingEntry(host, aim);
      return host.requests.preview(found, this.#arrival(found, isStatic));
    }
    const cached = host.cache.peek(key);
    // The store learns of a new user at the next flush. A render before then must not show the last user's data.
    const state = this.#userChanges === host.userChanges() ? readEntry(entries, key) : cached?.state;
    return { state: state ?? idleState, isFresh: (staleTime) => !!cached?.isFresh(staleTime) };
  }

  /** The hook's result for one render. `more` is for the fields of a hook that builds on this one. */
  read(aim: Aim, isStatic?: boolean, more?: object): Result {
    const { options } = aim;
    const entry = this.look(aim, isStatic);
    const { state } = entry;
    this.#wasStatic = !!isStatic;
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
      isStale: !entry.isFresh(isStatic ? Infinity : aim.target.settings.staleTime),
      isPreviousData: !!previous,
      isPlaceholderData: placeholder !== undefined,
      refetch: this.refetch,
      retryNow: this.retryNow,
      ...more,
    } as Result);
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
