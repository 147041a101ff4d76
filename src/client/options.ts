import type { InspectionEvent, Observer } from 'xstate';
import type { QueryOptions } from '../endpoint/options.ts';
import type { ErrorData } from '../errors/request-error.ts';
import type { HttpConfig } from '../endpoint/http-options.ts';
import type { Clock } from '../platform/clock.ts';
import type { Environment } from '../platform/environment.ts';
import type { Attachable } from '../session/port.ts';

/** A feature that an app imports to get it, such as `persistCache()`. Only Wirechart makes these. */
export interface Plugin {
  readonly '~install': (core: never) => void;
}

export interface ClientOptions extends HttpConfig {
  /** A function is asked at each call, and the entries of different answers never mix. */
  baseUrl?: string | (() => string);
  /** The session of every endpoint that names no other. Short for `sessions: { default: session }`. */
  session?: Attachable;
  /** Sessions that endpoints choose by `auth`. */
  sessions?: Record<string, Attachable>;
  /** Options for every endpoint that does not set its own. */
  defaults?: Omit<QueryOptions, 'poll'>;
  /** How many HTTP requests may be on the wire at once. Default: any number. */
  concurrency?: number;
  plugins?: readonly Plugin[];
  /** Makes the app's own account of a failure, which is kept as `error.detail`. */
  mapError?(this: void, error: ErrorData): ErrorData['detail'];
  /** Gets every `unexpected` error, and failures of storage. Default: `console.error`. */
  report?(this: void, error: unknown): void;
  /** Feeds an XState inspector. */
  inspect?: Observer<InspectionEvent> | ((event: InspectionEvent) => void);
  clock?: Clock;
  environment?: Environment;
}
