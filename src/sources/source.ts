import type { AttemptEvent } from '../../machines/job.ts';
import type { Args, HttpConfig } from '../endpoint/http-options.ts';
import type { Tag } from '../endpoint/tags.ts';
import type { Target } from '../endpoint/target.ts';
import type { RawResponse } from '../errors/request-error.ts';
import type { Clock } from '../platform/clock.ts';

/** Where a session wants its token on one request. */
export interface Credential {
  in: 'header' | 'query' | 'form';
  name: string;
  /** With its scheme, as in `Bearer abc`. */
  value: string;
  /** Without its scheme. */
  token: string;
}

/** What is needed to ask whether a response is still current. */
export interface Validators {
  /** Where the response came from, after any redirects. */
  url: string;
  /** The request headers that chose its variant. */
  variant: [name: string, value: string | undefined][];
  /** The header to ask with. */
  condition: [name: string, value: string];
  response: RawResponse;
}

export interface Answer {
  readonly data: unknown;
  readonly validators?: Validators | undefined;
}

/** The steps of a chain that can be taken back. */
export interface Undos {
  isEmpty(): boolean;
  /** Runs them, last first. Never rejects. */
  run(): Promise<void>;
  /** Forgets the steps, so that the chain's next run makes them again. */
  clear(): void;
  /** Gives them up for good, because they would be sent as another user or by a disposed client. */
  revoke(): void;
}

/** What a source keeps from one attempt of a request to the next. */
export interface Memory {
  /** The arguments as the endpoint's schemas converted them. */
  checkedArgs?: Args;
  /** These two let a retry send the same bytes. */
  encodedBody?: BodyInit;
  multipartBoundary?: string;
  /** The server has answered with success, or with a redirect that may lead to the result. */
  mayBeApplied?: boolean | undefined;
  undos?: Undos;
  stream?: StreamMemory;
}

/** What a stream keeps from one connection to the next. */
export interface StreamMemory {
  /** The last message, or what `reduce` has made. */
  data: unknown;
  /** The id of the last event that is in `data`. */
  lastId?: string;
  /** The wait in ms that the server has asked for with `retry`. */
  reopeningTime?: number;
}

/** One try at getting an answer. */
export interface Attempt extends Target {
  /** Counted from 1 for each request. */
  readonly number: number;
  readonly signal: AbortSignal;
  readonly clock: Clock;
  readonly config: HttpConfig;
  readonly memory: Memory;
  /** What the entry held when the attempt began, without the edits that will be applied to the new answer. */
  readonly previous: Answer;
  /**
   * Called just before sending, and only when the URL's origin is trusted with credentials.
   * Gives nothing for a cookie session or when nobody is signed in.
   */
  readonly authorize: (() => Credential | undefined) | undefined;
  /** Hides the tokens of the client's sessions. */
  redact(this: void, text: string): string;
  /** Tells the chart how the attempt is getting on. How it ends is told by its promise. */
  tell(this: void, event: Extract<AttemptEvent, { type: 'PROGRESS' | 'OPENED' | 'HEARD' }>): void;
  /** Called when the request is about to go on the wire. */
  onSend(this: void): void;
  /** Has the answer go stale with these tags, and be dropped when the user of one of these sessions changes. */
  dependOn(this: void, tags: readonly Tag[], sessions?: readonly string[]): void;
}

/** What an attempt does. */
export type Source = (attempt: Attempt) => Promise<Answer>;
