import type { InspectionEvent } from 'xstate';
import type { Cache, CacheListener } from '../cache/cache.ts';
import type { Entry } from '../cache/entry.ts';
import type { Definition, Extension } from '../endpoint/endpoint.ts';
import type { Subject } from '../endpoint/tags.ts';
import type { Endpoints, Target, TargetOptions } from '../endpoint/target.ts';
import type { Reporter } from '../errors/reporter.ts';
import type { Clock } from '../platform/clock.ts';
import type { Environment } from '../platform/environment.ts';
import type { Requests } from '../request/requests.ts';
import type { Cause, Ending } from '../request/services.ts';
import type { SessionEnding, SessionPort } from '../session/port.ts';
import type { Answer, Attempt, Source } from '../sources/source.ts';
import type { Sync } from '../store/sync.ts';

// This file is all that a feature knows of the core. The linter refuses an import from cache/, request/ or client/.

export { reapply, repeatsAnId } from '../cache/edits.ts';
export { applyRecipe } from '../cache/recipe.ts';
export { streamChart } from '../request/stream-job.ts';
export type { Cached, Entry } from '../cache/entry.ts';
export type { Layer } from '../cache/layers.ts';
export type { Change, Origin } from '../cache/origins.ts';
export type { Call } from '../request/callers.ts';
export type { Arrival, Glimpse } from '../request/first-look.ts';
export type { Watch } from '../request/watchers.ts';
export type { Answer, Attempt, Cause, Ending };

/** Sets a feature up for one client. It keeps its state in its own closure, and returns what others may use of it. */
export type Feature<Api = void> = (host: Host) => Api;

/** What a feature may do to its client. */
export interface Host extends Readonly<Reporter> {
  readonly options: Readonly<TargetOptions>;
  readonly clock: Clock;
  readonly environment: Readonly<Environment>;
  readonly sessions: ReadonlyMap<string, Readonly<SessionPort>>;
  readonly endpoints: Readonly<Endpoints>;
  readonly cache: Readonly<
    Pick<
      Cache,
      'get' | 'peek' | 'entries' | 'all' | 'plant' | 'invalidate' | 'addSessions' | 'addLayer' | 'settleLayer'
    >
  >;
  readonly requests: Readonly<Requests>;
  readonly store: Readonly<
    Pick<Sync, 'slice' | 'project' | 'writeRow' | 'listen' | 'notify' | 'refresh' | 'afterFlush' | 'flush'>
  >;
  /** Drops one entry of the query or, without a key, all of them. Watched ones start over. */
  readonly evict: (query: Definition, key?: string) => void;
  /** How often the user of any session has changed. Whatever was kept under another count may be another user's. */
  readonly userChanges: () => number;
  readonly isDisposed: () => boolean;
  /** Has the client call these hooks. Returns the function that takes them off. */
  readonly attach: (hooks: Hooks) => () => void;
  /** Sets the feature up for this client the first time, and gives the same result from then on. */
  readonly use: <Api>(feature: Feature<Api>) => Api;
}

/** How a client calls a feature. Unless a hook says otherwise, a throw is reported and the client goes on. */
export interface Hooks extends Partial<CacheListener> {
  /** Gives the target that a call, a watcher or `setData` is to use in place of this one. A throw refuses the call. */
  adjust?(target: Target): Target;
  /** A mutation has been called, and is about to start. A throw fails the call. */
  called?(write: Entry): void;
  /** Whether the request must stay `queued`. Call `requests.wake` when the answer may have changed. */
  holds?(entry: Entry): boolean;
  /** Runs around each attempt, and may change it or answer it. A throw fails the attempt. */
  attempt?(attempt: Attempt, next: Source): Promise<Answer>;
  /** Answers an attempt in place of HTTP or `run`, after every `attempt` hook has seen it. Gives nothing to leave it alone. */
  answer?(attempt: Attempt): Promise<Answer> | undefined;
  /** A watcher has come, which the chart has yet to hear, or has left. */
  watchersChanged?(entry: Entry): void;
  /**
   * A request or a round of a poll has ended. Returns what that makes stale, if anything.
   * `mayBeApplied`: the server has given a sign that it acted, even if the request then failed.
   */
  settled?(entry: Entry, ending: Ending, mayBeApplied: boolean): readonly Subject[] | void;
  /** Entries have been marked as stale, and their charts are about to hear of it. */
  invalidated?(subjects: readonly Subject[], cause: Cause, entries: readonly Entry[]): void;
  /** The app has evicted one entry of the query or, without a key, all. They need not have been in the cache. */
  evicted?(query: Definition, key: string | undefined): void;
  /** The session's user has changed, and the last one's entries are about to be dropped. */
  userLeaving?(session: string, sessionEnding: SessionEnding | undefined): void;
  /** Those entries have been dropped. There is no `sessionEnding` if nobody was signed in before. */
  userLeft?(session: string, sessionEnding: SessionEnding | undefined): void;
  /** Whether the client is to act as if the device had no network. */
  isOffline?(): boolean;
  /** From the actor of any entry or session. Actors that started before any feature had this hook send no events. */
  inspection?(event: InspectionEvent): void;
  /** The client is stopping, and its entries are about to be dropped. */
  disposed?(): void;
}

/** A feature that an app imports to get it, such as `persistCache()`. Only Wirechart makes these. */
export interface Plugin extends Extension {}

/** The property under which a client, and the context of `run`, keep the host. */
export const hostKey: unique symbol = Symbol.for('wirechart.host');

/** The property under which the context of `run` keeps its attempt. */
export const attemptKey: unique symbol = Symbol.for('wirechart.attempt');

export function hostOf(holder: object): Host {
  return (holder as { [hostKey]: Host })[hostKey];
}
