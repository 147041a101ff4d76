import type { InspectionEvent } from 'xstate';
import type { RequestEvent } from '../../machines/request-rules.ts';
import type { Endpoint } from '../endpoint/endpoint.ts';
import type { Args } from '../endpoint/http-options.ts';
import type { Clock } from '../platform/clock.ts';
import type { Environment } from '../platform/environment.ts';
import type { Ending, SessionPort } from '../session/port.ts';
import type { RequestState } from '../store/request-state.ts';
import type { Sync } from '../store/sync.ts';
import type { Entry, Seed, Tag, Target } from './entry.ts';
import type { ClientOptions } from './options.ts';

/** What happens in a client. Its own parts, plugins and the inspector all follow it through these. */
export interface CoreEvents {
  /** Before the entry's first request. Its `settings` and `args` may still be replaced. */
  created(entry: Entry): void;
  /** `entry.state` is new. */
  changed(entry: Entry, before: RequestState): void;
  /** An answer has been kept, or the request has ended without one. */
  settled(entry: Entry, outcome: 'succeeded' | 'failed' | 'cancelled'): void;
  /** A watcher, a request or an edit has let go of the entry, which may now be out of use. */
  released(entry: Entry): void;
  removed(entry: Entry): void;
  /** The app has marked these tags, keys or endpoints as stale. */
  invalidated(tags: readonly Tag[]): void;
  /** The session's user changed, and its entries are about to be dropped. */
  reset(session: SessionPort, ending: Ending | undefined): void;
  /** The client is stopping, and its entries are about to be dropped. */
  disposed(): void;
  /** A component has begun to follow its calls of a mutation, which it makes with `mutate`. */
  mounted(mutation: Endpoint, mutate: (args: unknown) => Promise<unknown>): void;
  /** From the actor of any entry or session. Actors that start while nobody listens give none. */
  inspection(event: InspectionEvent): void;
}

/** Keeps a place among namesakes for the endpoint that restored data came from. */
export interface Reservation {
  fits(endpoint: Endpoint): boolean;
}

export interface Queues {
  /**
   * Puts a write last in its queue, and throws a `request` error if that is full. A stored write, which was accepted
   * long ago, goes right behind the last one that it `follows`.
   */
  join(entry: Entry, follows?: (other: Entry) => boolean): void;
  setPaused(name: string, paused: boolean): void;
  /** Resumes the queues that a failed write of the session's last user holds. */
  release(session: SessionPort): void;
}

/** The state that the parts of one client share. It is not public. */
export interface Core {
  /** A copy, so the inspector may add to it. */
  options: ClientOptions;
  clock: Clock;
  environment: Environment;
  sessions: Map<string, SessionPort>;
  sync: Sync;
  queues: Queues;
  entries: Map<string, Entry>;
  /** Data that was restored for keys whose endpoints have not been used yet. An entry takes over its seed. */
  seeds: Map<string, Seed>;
  /** The endpoints of each name. The place in the list is part of their keys. */
  namesakes: Map<string, (Endpoint | Reservation)[]>;
  /** Reasons to keep a request `queued`. Call `wake` when one may have ended. */
  holds: Set<(entry: Entry) => boolean>;
  /** The tags invalidated while queries were on the wire, with the count of invalidations at the time. */
  invalidations: { count: number; at: Map<Tag, number> };
  /** Rises whenever a user changes, so that nothing kept from before is shown after. */
  epoch: number;
  disposed: boolean;
  /** Set by the plugin that stores durable writes. */
  storesWrites?: boolean;
  listeners: { [Name in keyof CoreEvents]?: Set<CoreEvents[Name]> };
  /** Arguments as text that is equal exactly when they are. */
  fingerprint(args: Args): string;
  /** Resolves a call, against the present base URL unless given another. Throws a `request` error if it is a bad one. */
  target(endpoint: Endpoint, args: unknown, options?: object, baseUrl?: string): Target;
  /** Sends an event to the entry's chart, starting its actor if it has none. */
  send(entry: Entry, event: RequestEvent): void;
  /** Fetches a query or runs a mutation, as its entry's caller. */
  call(target: Target, signal: AbortSignal | undefined): Promise<unknown>;
  /** Marks as stale the entries that have any of the tags, keys or endpoints, refetches those in use, and gives the latter. */
  invalidate(tags: readonly Tag[]): Entry[];
  /** Lets the queued requests go that nothing holds any more, in the order in which they came. */
  wake(): void;
  /** Hands an error to the app's reporter. Never throws. */
  report(this: void, error: unknown): void;
  /** Calls back, and reports a throw instead of passing it on: as an `unexpected` error, if it concerns a call. */
  guard(this: void, callback: () => void, call?: Target): void;
}

export function on<Name extends keyof CoreEvents>(core: Core, name: Name, listener: CoreEvents[Name]): () => void {
  const listeners = (core.listeners[name] ??= new Set() as never) as Set<CoreEvents[Name]>;
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

export function emit<Name extends keyof CoreEvents>(
  core: Core,
  name: Name,
  ...details: Parameters<CoreEvents[Name]>
): void {
  core.listeners[name]?.forEach((listener) =>
    core.guard(() => (listener as (...details: unknown[]) => void)(...details)),
  );
}

/** The property under which a client keeps its core. */
export const coreKey: unique symbol = Symbol.for('wirechart.core');

export function coreOf(client: object): Core {
  return (client as { [coreKey]: Core })[coreKey];
}
