import type { MessageInfo } from '../../endpoint/stream-options.ts';
import { RequestError } from '../../errors/request-error.ts';

/** One message as it came off the wire. */
export interface Frame extends MessageInfo {
  readonly data: unknown;
  /** `encoded` is text or bytes. A `value` needs only the schema, and one that is `ready` needs nothing. */
  readonly form: 'encoded' | 'value' | 'ready';
}

/** Hands one message to an open socket. Gives false if the socket is closing, and throws if it refuses the message. */
export type Writer = (message: unknown) => boolean;

export interface Opening {
  /** Whether the stream has an end of its own, so that without an id a new connection brings it from its start. */
  readonly isFinite: boolean;
  readonly write?: Writer;
}

/** Where a connector puts what it hears. */
export interface Receiver {
  /** Called once, before anything is received. */
  open(this: void, opening: Opening): void;
  receive(this: void, frame: Frame): void;
  /** Something has arrived that may be no message, such as a comment. `lastId` is the last whole id so far. */
  noteLife(this: void, lastId?: string): void;
  /** Has what was received so far delivered now, and not in the next task. */
  endBurst(this: void): void;
  /** A promise to wait for before reading on, if too many messages have yet to be taken. */
  backlog(this: void): Promise<void> | undefined;
}

/** A connection that the server has closed before the stream's end, which is treated as one that broke. */
export function closedEarly(reason: string): RequestError {
  return new RequestError({ kind: 'network', message: reason });
}

/** This ends the stream: the rest of the message cannot be told from the next, and a new connection would bring it again. */
export function tooLarge(limit: number): RequestError {
  return new RequestError({
    kind: 'parse',
    message: `a message is over the size of ${limit}. Raise \`maxMessageSize\`.`,
  });
}
