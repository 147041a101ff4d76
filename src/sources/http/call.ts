import type { RawResponse } from '../../errors/request-error.ts';
import type { Clock } from '../../platform/clock.ts';
import type { Args, HeaderSource, HttpConfig, HttpOptions, Progress } from '../../endpoint/http-options.ts';
import type { Route } from '../../endpoint/route.ts';

/** Where a session wants its token on one request. */
export interface Credential {
  in: 'header' | 'query' | 'form';
  name: string;
  /** With its scheme, as in `Bearer abc`. */
  value: string;
}

/** Everything that one attempt needs. */
export interface HttpCall {
  endpoint: string;
  kind: 'query' | 'mutation';
  /** The entry's key, for interceptors that group attempts. */
  key: string;
  route: Route;
  baseUrl: string | undefined;
  config: HttpConfig;
  /** The client's defaults, then the endpoint's options, then the call's. */
  options: HttpOptions & { secret?: boolean };
  /** The endpoint's own headers, which go between the client's and those in `args`. */
  headers: HeaderSource | undefined;
  /** Already through the endpoint's schemas. */
  args: Args;
  attempt: number;
  signal: AbortSignal;
  clock: Clock;
  /** Shared by the attempts of one request, so that a replay can send the same bytes. */
  scratch: Record<string, unknown>;
  /** From the reply that gave the entry its present data. */
  validators: Validators | undefined;
  /**
   * Called just before sending, and only when the URL's origin is trusted with credentials.
   * Gives nothing for a cookie session or when nobody is signed in.
   */
  authorize: (() => Credential | undefined) | undefined;
  /** Hides the tokens of the client's sessions. */
  redact?(this: void, text: string): string;
  /** Puts the progress in the request's state and restarts its timeout. */
  onProgress(progress: Progress): void;
}

/** The conditional headers that ask whether a reply is still current. */
export type Validators = Record<string, string>;

export interface Reply {
  /** Decoded and out of its envelope, but not yet through the response schema. */
  data: unknown;
  response: RawResponse;
  /** The server answered `validators` with 304: the entry keeps its data. */
  notModified?: boolean;
  validators?: Validators;
}
