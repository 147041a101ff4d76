import type { AttemptEvent, Failure } from './job.ts';

/** What the app tells a request to do. */
type Command =
  /** A caller needs an answer. `onlyAwaitsPoll`: the data is fresh, but the caller's `poll.until` does not hold yet. */
  | { type: 'FETCH'; onlyAwaitsPoll?: boolean }
  /** A caller needs an answer from an attempt that starts now, as `refetch()` does. */
  | { type: 'RESTART' }
  | { type: 'RETRY_NOW' }
  /** With an `error` of any kind but `cancelled`, the request fails with it. A chain that is undoing goes on. */
  | { type: 'CANCEL'; error?: Failure };

/** What has happened to the entry's watchers and callers. */
type DemandEvent =
  /**
   * A watcher has arrived, who accepts data that is younger than `staleTime` or, if it says so, any last outcome.
   * `wasThere`: it is not new, but the entry that it watches has been emptied. `hasCompany`: others watch it already.
   */
  | { type: 'WATCHED'; staleTime: number; acceptsLastOutcome?: boolean; wasThere?: boolean; hasCompany?: boolean }
  /** A watcher or a caller has left. */
  | { type: 'LEFT' }
  /** Someone's poll has been added, changed or taken away. `isNew`: that watcher or caller was not polling before. */
  | { type: 'POLL_CHANGED'; isNew: boolean };

/** What has happened to the entry's data. The cache has made the change by the time the chart hears of it. */
export type DataEvent =
  /** `byWrite`: a mutation's success caused it, and not a call of `client.invalidate`. */
  | { type: 'INVALIDATED'; byWrite: boolean }
  /** The app has set a whole value by hand. */
  | { type: 'DATA_SET' }
  /** The app has changed the data with a recipe. */
  | { type: 'EDITED' }
  /** Data has come from storage or from a server-rendered page. */
  | { type: 'RESTORED' }
  /** The data is gone: the app evicted it, or disposed of the client. `error` is what callers are told. */
  | { type: 'EVICTED'; error?: Failure }
  /** The data is gone, because the session that it belonged to has ended. `error` says how. */
  | { type: 'USER_CHANGED'; error: Failure }
  /** The data is gone, because it was fetched while nobody was signed in, and now someone is. */
  | { type: 'SIGNED_IN' };

/** What has happened around the request. */
type WorldEvent =
  /** The page has come back into view. */
  | { type: 'FOCUSED' }
  /** The device is online again. */
  | { type: 'RECONNECTED' }
  /** A hold on the request may have ended. */
  | { type: 'WAKE' }
  /** Every poll has passed its `timeout`. The chart sends itself this event. */
  | { type: 'POLL_EXPIRED' };

export type RequestEvent = Command | DemandEvent | DataEvent | WorldEvent | AttemptEvent;
