import type { InspectionEvent, Observer } from 'xstate';
import type { HttpConfig } from '../endpoint/http-options.ts';
import type { TargetOptions } from '../endpoint/target.ts';
import type { ErrorData, RequestError } from '../errors/request-error.ts';
import type { Plugin } from '../features/feature.ts';
import type { Clock } from '../platform/clock.ts';
import type { Environment } from '../platform/environment.ts';
import type { FailureSource } from '../request/services.ts';
import type { Attachable } from '../session/port.ts';

export interface ClientOptions extends HttpConfig, TargetOptions {
  /** The session of every endpoint that names no other. Short for `sessions: { default: session }`. */
  session?: Attachable;
  /** Sessions that endpoints choose by `auth`. */
  sessions?: Record<string, Attachable>;
  /** How many HTTP requests may be on the wire at once. Default: any number. */
  concurrency?: number;
  /** What the client does besides requests, such as `persistCache()` or `inspector()`. */
  plugins?: readonly Plugin[];
  /** Makes the app's own account of a failure, which is kept as `error.detail`. */
  mapError?(this: void, error: ErrorData): ErrorData['detail'];
  /** Called once for each request that fails after its retries, and never for a cancellation. A chain is one request. */
  onError?(this: void, error: RequestError, source: FailureSource): void;
  /** Gets every `unexpected` error, and failures of storage. Default: `console.error`. */
  report?(this: void, error: unknown): void;
  /** Feeds an XState inspector. */
  inspect?: Observer<InspectionEvent> | ((event: InspectionEvent) => void);
  /** The source of time for backoffs, polls, timeouts and staleness. Default: the system's. */
  clock?: Clock;
  /** Says whether the device is online and the app in view. Default: the browser's events. */
  environment?: Environment;
}

export const clientOptionNames: readonly (keyof ClientOptions)[] = [
  'baseUrl',
  'session',
  'sessions',
  'defaults',
  'concurrency',
  'plugins',
  'mapError',
  'onError',
  'report',
  'inspect',
  'clock',
  'environment',
  'fetch',
  'WebSocket',
  'headers',
  'query',
  'trustedOrigins',
  'envelope',
  'interceptors',
  'converters',
];
