import type { StreamCallbacks, WatchStreamOptions } from '../client/client.ts';
import type { Stream } from '../endpoint/endpoint.ts';
import type { Target } from '../endpoint/target.ts';
import { type ErrorData, failure } from '../errors/request-error.ts';
import type { Host, Watch } from '../features/feature.ts';
import { sendTo } from '../features/streams/index.ts';
import { planOf } from '../sources/stream/plan.ts';
import { idleState, type StreamState } from '../store/request-state.ts';
import { readEntry } from '../store/table.ts';
import { Derived } from './derived.ts';
import { Tracker } from './tracker.ts';

export interface UseStreamOptions<
  Data = unknown,
  Message = unknown,
  Selected = Data,
  Failure extends ErrorData = ErrorData,
> extends WatchStreamOptions<Data, Message, Failure> {
  /** Stays `idle` and opens nothing, as `skipToken` does. */
  skip?: boolean;
  /** Derives the component's `data`. It renders again only when the result differs. */
  select?(this: void, data: Data): Selected;
}

export interface StreamControls<Command> {
  /** Sends a message on a socket, after any wait for its connection. The promise may be ignored. */
  send(this: void, message: Command): Promise<void>;
  /** Opens the stream anew, from its start. This is how a `POST` is sent again. */
  reopen(this: void): void;
  /** Closes the connection for all its watchers, and keeps the data. */
  cancel(this: void): void;
  /** Ends the wait for the next attempt. */
  retryNow(this: void): void;
}

/** It narrows on `status`. */
export type StreamResult<Data, Command = never, Failure extends ErrorData = ErrorData> = StreamState<Data, Failure> &
  StreamControls<Command>;

type Result = StreamResult<unknown, unknown>;

/** One component's hold on one stream. Making it and reading it have no effect, so React may throw it away. */
export class StreamObserver {
  readonly #host: Host;
  readonly #isSkipped: boolean;
  readonly #tracker = new Tracker<Result>();
  readonly #selection = new Derived();
  /** Those of the last committed render. */
  #target: Target;
  #callbacks: StreamCallbacks = {};
  #watch: Watch | undefined;
  /** The client's count of user changes when the store last had news for this observer. Undefined before the first. */
  #userChanges: number | undefined;

  constructor(host: Host, target: Target, isSkipped: boolean) {
    this.#host = host;
    this.#target = target;
    this.#isSkipped = isSkipped;
  }

  /** Whether it can serve a later render of its component. */
  fits(host: Host, { key }: Target, isSkipped: boolean): boolean {
    return host === this.#host && key === this.#target.key && isSkipped === this.#isSkipped;
  }

  commit(target: Target, callbacks: StreamCallbacks): void {
    this.#target = target;
    this.#callbacks = callbacks;
    this.#watch?.update(target);
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    const host = this.#host;
    if (this.#isSkipped || host.isDisposed()) return () => {};
    const watch = (this.#watch = host.requests.watch(this.#target, {
      onMessage: (message, info) => this.#callbacks.onMessage?.(message, info),
      onSuccess: (data) => this.#callbacks.onSuccess?.(data),
      onError: (error) => this.#callbacks.onError?.(error),
      listener: () => {
        this.#userChanges = host.userChanges();
        listener();
      },
    }));
    return watch.stop;
  };

  /** `isStatic`: for a server and the hydrating page. No stream is opened on a server. */
  read(select: UseStreamOptions['select'], isStatic?: boolean): Result {
    const { status, data, error, attempt, nextAttemptAt, updatedAt } = this.#state(isStatic);
    return this.#tracker.track({
      status,
      data: select && data !== undefined ? this.#selection.get(data, select, () => select(data)) : data,
      error,
      attempt,
      nextAttemptAt,
      updatedAt,
      send: this.#send,
      reopen: this.#reopen,
      cancel: this.#cancel,
      retryNow: this.#retryNow,
    } as Result);
  }

  #state(isStatic: boolean | undefined): StreamState {
    const { cache, store, requests, userChanges, isDisposed } = this.#host;
    const { key, settings } = this.#target;
    const unopened = { ...idleState, data: settings.initial } as StreamState;
    if (this.#isSkipped || isDisposed()) return unopened;
    // The store learns of a new user at the next flush. A render before then must not show the last user's data.
    if (this.#userChanges === userChanges()) return (readEntry(store.slice().entries, key) as StreamState) ?? unopened;

    const entry = isStatic ? undefined : cache.get(key);
    const arrival = {
      type: 'WATCHED',
      staleTime: settings.staleTime,
      hasCompany: !!entry && requests.describe(entry).watchers > 0,
    } as const;
    if (entry && (this.#watch || !requests.wouldStart(entry, arrival))) return entry.state as StreamState;
    // Its subscription is about to open the stream.
    const data = entry && !planOf(entry).reduce ? entry.state.data : settings.initial;
    return { ...unopened, status: 'loading', attempt: 1, data } as StreamState;
  }

  readonly #send = (message: unknown): Promise<void> => {
    const { endpoint } = this.#target;
    const targetUnlessSkipped = (): Target => {
      if (this.#isSkipped) throw failure(endpoint.name, 'request', 'the hook is skipped, so it sends nothing.');
      return this.#target;
    };
    return sendTo(this.#host, endpoint as Stream, targetUnlessSkipped, message);
  };

  readonly #reopen = (): void => this.#command('RESTART');
  readonly #cancel = (): void => this.#command('CANCEL');
  readonly #retryNow = (): void => this.#command('RETRY_NOW');

  #command(type: 'RESTART' | 'CANCEL' | 'RETRY_NOW'): void {
    const entry = this.#host.cache.get(this.#target.key);
    if (entry && !this.#isSkipped) this.#host.requests.command(entry, type);
  }
}
