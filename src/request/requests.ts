import type { RequestEvent } from '../../machines/request-events.ts';
import type { Entry } from '../cache/entry.ts';
import type { Change } from '../cache/origins.ts';
import type { Settings } from '../endpoint/settings.ts';
import type { Subject } from '../endpoint/tags.ts';
import type { Target } from '../endpoint/target.ts';
import { failure, type RequestError } from '../errors/request-error.ts';
import { sessionOf } from './attempts.ts';
import { afterRequests, fetchQuery, mutate, openEntry, refetch, type Call } from './callers.ts';
import { invalidate, write } from './changes.ts';
import type { Interest } from './demand.ts';
import { preview, type Arrival, type Glimpse } from './first-look.ts';
import { Lifecycle, lifecycleOf, type RequestActor, type Scope } from './lifecycle.ts';
import { Scheduler, type Scheduled } from './scheduler.ts';
import type { Cause, Dependencies } from './services.ts';
import { watchCall, watchQuery, type Watch, type WatcherOptions } from './watchers.ts';

/** The way in to the request layer. A method that takes a target throws if the client cannot serve the call. */
export interface Requests {
  /** Fetches a query, unless its data is fresh, or runs a mutation. */
  call(this: void, target: Target, signal?: AbortSignal): Promise<unknown>;
  /** Runs a mutation, and also gives the entry of this call. */
  mutate(target: Target, signal?: AbortSignal): Call;
  /** Asks for an answer however fresh the data is. `FETCH` shares a request under way, and `RESTART` replaces it. */
  refetch(target: Target, how: 'FETCH' | 'RESTART'): Promise<unknown>;
  watch(target: Target, options: WatcherOptions): Watch;
  /** Keeps a mutation's call in the cache, and listens to its state. Returns the function that stops. */
  watchCall(entry: Entry, listener: () => void): () => void;
  /** The entry as a new watcher is about to see it. This changes nothing. */
  preview(found: Glimpse | undefined, arrival: Arrival): Omit<Glimpse, 'hasOutcome'>;
  /** The calls of mutations whose promise has yet to settle, oldest first. */
  readonly openCalls: ReadonlySet<Entry>;

  /** The target's entry, which is made if there is none. Write to it or put a layer on it next. */
  open(target: Target): Entry;
  /** Gives the entry data that no attempt brought. cache/origins.ts says what each origin does. */
  write(entry: Entry, change: Change<'value' | 'edit' | 'restored' | 'message' | 'streamed'>): void;
  /** Marks entries as stale. Resolves when those that are refetched have settled. */
  invalidate(subject: Subject, cause?: Cause): Promise<void>;
  /** Gives the entry's chart one of the app's commands. */
  command(entry: Entry, type: 'FETCH' | 'RESTART' | 'RETRY_NOW' | 'CANCEL'): void;
  /** Ends the entry's request with this error. */
  fail(entry: Entry, error: RequestError): void;
  /** Says that a hold on the entry may have ended or, without an entry, a hold on any. */
  wake(this: void, entry?: Entry): void;
  /** Tells every chart that the page or the network is back. */
  broadcast(type: 'FOCUSED' | 'RECONNECTED'): void;
  /** Whether the entry's chart is at rest and would start on hearing this. It changes nothing. */
  wouldStart(entry: Entry, event: RequestEvent): boolean;
  /** The entry's watchers and callers. The set follows them as they come and go. */
  demandOf(entry: Entry): ReadonlySet<Interest>;
  /** What the entry's request is running with at present. */
  describe(entry: Entry): { settings: Settings; actor: RequestActor | undefined; watchers: number };
}

export function createScope(dependencies: Dependencies, concurrency = Infinity): Scope {
  function isHeldElsewhere(request: Scheduled): boolean {
    const settings = request.settings();
    const waitsForUser = sessionOf(dependencies, settings)?.isPending(settings.whenSignedOut);
    return waitsForUser === true || dependencies.features.holds(request.entry);
  }
  const scope: Scope = {
    ...dependencies,
    scheduler: new Scheduler(concurrency, isHeldElsewhere),
    lifecycles: new Map(),
    openCalls: new Set(),
    invalidateAfterWrite: (entry, subjects, mayWait) => invalidate(scope, subjects, { by: 'write', entry }, mayWait),
    afterRequests: (entries, callback) => afterRequests(scope, entries, callback),
  };
  return scope;
}

export function createRequests(scope: Scope): Requests {
  const { scheduler, lifecycles } = scope;
  return {
    call(target, signal) {
      const { kind, name } = target.endpoint;
      if (kind === 'stream') {
        throw failure(name, 'request', 'a stream has no one answer. Watch it, or use `messagesOf`.');
      }
      return kind === 'query' ? fetchQuery(scope, target, signal) : mutate(scope, target, signal).outcome;
    },
    mutate: (target, signal) => mutate(scope, target, signal),
    refetch: (target, how) => refetch(scope, target, how),
    watch: (target, options) => watchQuery(scope, target, options),
    watchCall: (entry, listener) => watchCall(scope, entry, listener),
    preview: (found, arrival) => preview(scope, found, arrival),
    openCalls: scope.openCalls,

    open: (target) => openEntry(scope, target).entry,
    write: (entry, change) => write(scope, entry, change),
    invalidate: (subject, cause = { by: 'app' }) =>
      new Promise((resolve) => afterRequests(scope, invalidate(scope, [subject], cause), resolve)),
    command: (entry, type) => lifecycleOf(scope, entry).tell({ type }),
    fail: (entry, error) => lifecycleOf(scope, entry).fail(error),
    wake: (entry) => scheduler.wake(entry),
    broadcast(type) {
      for (const lifecycle of lifecycles.values()) lifecycle.tell({ type });
    },
    wouldStart: (entry, event) => (lifecycles.get(entry) ?? new Lifecycle(scope, entry)).wouldStart(event),
    demandOf: (entry) => lifecycles.get(entry)?.demand.all() ?? new Set(),
    describe(entry) {
      const lifecycle = lifecycles.get(entry);
      const watchers = lifecycle?.demand.watcherCount ?? 0;
      return { settings: lifecycle?.settings() ?? entry.settings, actor: lifecycle?.actor, watchers };
    },
  };
}
