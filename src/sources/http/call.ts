import type { AnyEndpoint } from '../../endpoint/endpoint.ts';
import type { Args, HeaderSource, Progress } from '../../endpoint/http-options.ts';
import type { Route } from '../../endpoint/route.ts';
import type { Settings } from '../../endpoint/settings.ts';
import type { RawResponse } from '../../errors/request-error.ts';
import type { Attempt, Validators } from '../source.ts';

type FromAttempt = 'key' | 'baseUrl' | 'config' | 'signal' | 'clock' | 'memory' | 'authorize' | 'redact' | 'onSend';

/** An attempt, as the steps of the HTTP pipeline read it. */
export interface HttpCall extends Pick<Attempt, FromAttempt> {
  readonly endpoint: string;
  readonly kind: AnyEndpoint['kind'];
  readonly route: Route;
  /** The client's defaults, then the endpoint's options, then the call's. */
  readonly options: Settings;
  /** The endpoint's own headers, which go between the client's and those in `args`. */
  readonly headers: HeaderSource | undefined;
  /** Already through the endpoint's schemas. */
  readonly args: Args;
  readonly attempt: number;
  /** From the reply that gave the entry its present data. */
  readonly validators: Validators | undefined;
  /** False for a write that declares no response, which succeeds even if its body cannot be read. */
  readonly needsData: boolean;
  readonly trail: Trail;
  /** Puts the progress in the request's state and restarts its timeout. */
  onProgress(this: void, progress: Progress): void;
}

export interface SentRequest {
  url: string;
  headers: Headers;
}

/** What the pipeline finds out while it sends one attempt. */
export interface Trail {
  /** The last request, after any redirects. */
  sent?: SentRequest;
  /** Whether that request asked with the entry's validators. */
  wasConditional?: boolean;
  /** Whether it lacked the session's token, so that its answer says nothing about the session. */
  lostCredential?: boolean;
}

export interface Reply {
  /** Decoded and out of its envelope, but not yet through the response schema. */
  data: unknown;
  response: RawResponse;
  /** The server answered `validators` with 304: the entry keeps its data. */
  notModified?: boolean;
  validators?: Validators;
}
