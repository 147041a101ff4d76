import type { InspectionEvent } from 'xstate';
import type { EndReason } from '../../machines/session.ts';
import type { RequestError } from '../errors/request-error.ts';
import type { Clock } from '../platform/clock.ts';
import type { Credential } from '../sources/source.ts';

/** A session as the store shows it. Tokens are never part of it. */
export interface SessionState {
  status: 'restoring' | 'signed-out' | 'signed-in' | 'refreshing' | 'backing-off';
  /** True through a refresh and its backoff too. */
  signedIn: boolean;
  /** Why the last session ended, while signed out. */
  endedBecause?: EndReason;
  /** When the next refresh is tried, while backing off. */
  nextAttemptAt?: number;
}

/** What an endpoint does while nobody is signed in. */
export type WhenSignedOut = 'send' | 'fail' | 'wait';

/** Why a session's requests are being dropped. It becomes the error of each. */
export interface SessionEnding {
  kind: 'auth' | 'cancelled';
  reason: string;
}

/** What a client gives to each of its sessions. */
export interface SessionHost {
  name: string;
  clock: Clock;
  report(error: unknown): void;
  /** Takes the inspection events of the session's actor. */
  inspect(event: InspectionEvent): void;
  /** Puts the state in the store, and lets waiting requests look at `isPending` again. */
  publish(state: SessionState): void;
  /**
   * The user changed: drops the session's data and starts its watchers over. Call it in the same tick as the change
   * of tokens, and before `publish`. With an `ending`, its requests are cancelled. Without one (a sign-in after nobody
   * was signed in) its queries restart and its mutations go on.
   */
  reset(ending?: SessionEnding): void;
}

/** One attempt's use of the session. */
export interface Ticket {
  /** The token to send. Not called when the request goes to an origin that may not have it. */
  authorize(this: void): Credential | undefined;
  /**
   * Reads the attempt's failure, and may end the session. Gives the error to show, free of tokens, and whether the
   * server rejected the token so that a replay may succeed.
   */
  review(error: RequestError): { error: RequestError; tokenRejected: boolean };
}

/** What a client needs from a session. The client imports only these types, so an app without sessions ships none. */
export interface SessionPort {
  /** Returns the function that detaches the client. */
  attach(host: SessionHost): () => void;
  /** Whether a request must stay `queued`: tokens are being restored, or it waits for a sign-in. */
  isPending(whenSignedOut: WhenSignedOut): boolean;
  /** Whether a request must go through `renew` first: a refresh is under way or due. False once `renew` has resolved. */
  needsRenewal(): boolean;
  /**
   * Resolves when a request may go out. `rejected` is the ticket whose token the server refused: it causes a refresh
   * only if that token is still the current one. Rejects with a `RequestError`.
   */
  renew(endpoint: string, rejected?: Ticket): Promise<void>;
  /** Throws an `auth` error if nobody is signed in and `whenSignedOut` is `'fail'`. */
  ticket(endpoint: string, whenSignedOut: WhenSignedOut): Ticket;
  /** Whether a call being made now, with this signal, comes from the session's own refresh function. */
  isOwnCall(signal: AbortSignal | undefined): boolean;
  /** Identifies the signed-in user across reloads and tabs, and is no secret. Undefined when nobody is. */
  owner(): string | undefined;
  /** Spoils the access token, so that the server rejects the next request. For the inspector. */
  expire(): void;
  /** Replaces the session's recent tokens wherever they occur in `text`. */
  redact(text: string): string;
  /** The same for every part of an error. For calls outside the session, which have no ticket to review them. */
  scrub(error: RequestError): RequestError;
}

/** The property under which a session keeps its port. */
export const port: unique symbol = Symbol.for('wirechart.session');

/** A session, as `createClient` takes it. */
export interface Attachable {
  /** @internal */
  readonly [port]: SessionPort;
}
