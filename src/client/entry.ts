import type { ActorRefFrom } from 'xstate';
import type { Failure } from '../../machines/job.ts';
import type { requestMachine } from '../../machines/request.ts';
import type { Declaration, Definition } from '../endpoint/endpoint.ts';
import type { RetryOptions } from '../endpoint/options.ts';
import type { ErrorData, RequestError } from '../errors/request-error.ts';
import type { Validators } from '../sources/http/call.ts';
import type { Args } from '../endpoint/http-options.ts';
import type { SessionPort, Ticket } from '../session/port.ts';
import type { RequestState } from '../store/request-state.ts';

/** The client's defaults, the declaration and a call's options, merged. */
export interface Settings extends Declaration {
  timeout: number;
  staleTime: number;
  gcTime: number;
  retry: RetryOptions & { limit: number };
  whenSignedOut: 'send' | 'fail' | 'wait';
  session: SessionPort | undefined;
  /** For a step of a chain: the lanes that stand in for the queues in which the chain has its turn. */
  lanes?: ReadonlyMap<string, string>;
}

/** What a call is aimed at. */
export interface Target {
  key: string;
  endpoint: Definition;
  args: Args;
  baseUrl: string | undefined;
  settings: Settings;
}

/** An app's tag, or what a chain has read: the key, the endpoint and the session of each of its queries. */
export type Tag = string | object;

/** The part of an entry that can be stored, and that exists before its endpoint is first used. */
export interface Seed {
  /** What the store shows, or will at the next flush. */
  state: RequestState;
  /** Invalidated or failed since the last answer. */
  stale: boolean;
  /** Until this time the data counts as fresh whatever `staleTime` says, so that a first mount does not ask again. */
  graceUntil: number;
  tags: readonly Tag[] | undefined;
}

/** Someone who keeps a request going: a watcher or a caller. */
export interface Interest {
  settings: Settings;
  onSuccess?(data: unknown): void;
  onError?(error: RequestError): void;
}

/** Someone who waits for one outcome. */
export interface Caller extends Required<Interest> {
  /** Waits for the outcome, but does not keep the request going. */
  passive?: boolean;
}

/** An optimistic edit. */
export interface Layer {
  recipe(this: void, draft: unknown): unknown;
  /** Its write succeeded, so the next answer from the server includes it. */
  confirmed: boolean;
}

/** What the attempts of one request share. */
export interface Scratch extends Record<string, unknown> {
  checkedArgs?: Args;
}

/** What an entry holds only while its actor runs. */
export interface Live {
  actor: ActorRefFrom<typeof requestMachine>;
  callers: Set<Caller>;
  scratch: Scratch;
  /** An answer has been kept that callers have not been told of. */
  answered?: boolean;
  /** The ticket whose token the server refused. */
  rejected?: Ticket;
  /** The chart's present failure: the error that callers get, and the plain one that the store shows. */
  failure?: { source: Failure; error: RequestError; shown: ErrorData };
  /** The last error that an attempt gave, of which the chart has only the plain fields. */
  thrown?: { source: Failure; error: RequestError };
  /** What one of the app's callbacks threw inside a guard. */
  bug?: unknown;
  /** The attempt that is running, unless it has been answered. */
  attempt?: AbortController;
  /** One that the chart has left. It is aborted after the step, since abort handlers may call the client. */
  left?: AbortController;
}

/** A query with its arguments, or one call of a mutation. */
export interface Entry extends Target, Seed {
  /** The server's data, without optimistic edits. */
  data: unknown;
  updatedAt: number | undefined;
  validators: Validators | undefined;
  layers: Layer[] | undefined;
  watchers: Set<Interest> | undefined;
  live: Live | undefined;
}

/** Whether the store gets the data. A stream can be read only once, by its caller. */
export const showsData = ({ secret, decoding }: Settings): boolean => !secret && decoding !== 'stream';

/** Those who keep the entry's request going. */
export function* interestsOf({ watchers, live }: Entry): Generator<Interest> {
  yield* watchers ?? [];
  for (const caller of live?.callers ?? []) if (!caller.passive) yield caller;
}

export const isWanted = (entry: Entry): boolean => !!entry.watchers || !interestsOf(entry).next().done;

/** Whether its chart is in `active`: a request or a poll is under way. */
export const isActive = ({ live }: Entry): boolean => typeof live?.actor.getSnapshot().value === 'object';

/** Whether it is neither active nor undoing. */
export const isAtRest = (entry: Entry): boolean =>
  !isActive(entry) && entry.live?.actor.getSnapshot().value !== 'undoing';

/** Forgets the optimistic edits of writes that have succeeded. */
export function dropConfirmedLayers(entry: Entry): void {
  const pending = entry.layers?.filter((layer) => !layer.confirmed);
  entry.layers = pending?.length ? pending : undefined;
}

/** Whether the entry's poll has yet to see the answer that ends it. */
export function awaitsFinalAnswer({ poll }: Settings, data: unknown): boolean {
  return !!poll && !!poll.until && !poll.until(data);
}

export function isFresh(seed: Seed | undefined, { staleTime }: Settings, now: number): boolean {
  const updatedAt = seed?.state.updatedAt;
  return !!seed && updatedAt !== undefined && !seed.stale && (now - updatedAt < staleTime || now < seed.graceUntil);
}
