import type { InspectionEvent } from 'xstate';
import type { Cache } from '../cache/cache.ts';
import type { Entry } from '../cache/entry.ts';
import type { AnyEndpoint } from '../endpoint/endpoint.ts';
import type { HttpConfig } from '../endpoint/http-options.ts';
import type { Subject } from '../endpoint/tags.ts';
import type { Target } from '../endpoint/target.ts';
import type { Meta } from '../errors/register.ts';
import type { Reporter } from '../errors/reporter.ts';
import type { ErrorData, RequestError } from '../errors/request-error.ts';
import type { Clock } from '../platform/clock.ts';
import type { Environment } from '../platform/environment.ts';
import type { SessionPort } from '../session/port.ts';
import type { Source } from '../sources/source.ts';
import type { Sync } from '../store/sync.ts';
import type { Scheduler } from './scheduler.ts';

/** How a request, or one round of a poll, has ended. */
export type Ending = 'succeeded' | 'failed' | 'cancelled';

/** Who has made data stale: the app itself, another tab, or the entry of a write or of a stream. */
export type Cause = { by: 'app' | 'tab' } | { by: 'write' | 'stream'; entry: Entry };

/** Whose request has failed. */
export interface FailureSource {
  endpoint: AnyEndpoint;
  /** The `meta` option that the request ran with. */
  meta: Meta | undefined;
}

/** The features of a client, as the request layer calls them. `Hooks` in features/feature.ts describes each method. */
export interface RequestFeatures {
  adjust(target: Target): Target;
  called(write: Entry): void;
  holds(entry: Entry): boolean;
  attempt: Source;
  settled(entry: Entry, ending: Ending, mayBeApplied: boolean): Subject[];
  watchersChanged(entry: Entry): void;
  invalidated(subjects: readonly Subject[], cause: Cause, entries: readonly Entry[]): void;
  /** The function that takes an actor's inspection events, if any feature wants them. */
  inspector(): ((event: InspectionEvent) => void) | undefined;
}

/** What the request layer is given by the client. */
export interface Dependencies extends Reporter {
  readonly clock: Clock;
  readonly environment: Pick<Environment, 'isOnline' | 'isVisible'>;
  readonly sessions: ReadonlyMap<string, SessionPort>;
  readonly config: HttpConfig;
  readonly mapError: ((error: ErrorData) => ErrorData['detail']) | undefined;
  /** The client's `onError`. */
  readonly onError: ((error: RequestError, source: FailureSource) => unknown) | undefined;
  readonly cache: Cache;
  readonly store: Pick<Sync, 'announce' | 'afterFlush' | 'listen' | 'notify' | 'slice'>;
  readonly features: RequestFeatures;
  isDisposed(this: void): boolean;
}

/** `Dependencies`, and what the request layer adds to them for all the requests of one client. */
export interface Services extends Dependencies {
  readonly scheduler: Scheduler;
  /** Invalidates what a write has made stale, and tells the charts. Gives those entries. `mayWait`: for other writes to settle. */
  invalidateAfterWrite(write: Entry, subjects: readonly Subject[], mayWait: boolean): Entry[];
  /** Calls back when the store shows that the requests which these entries have under way have ended. */
  afterRequests(entries: readonly Entry[], callback: () => void): void;
}
