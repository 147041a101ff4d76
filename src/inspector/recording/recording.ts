import type { Trace } from '../../sources/http/observe/trace.ts';
import type { Move } from '../chart/drawing.tsx';

/** What an attempt sent and got. */
export type Exchange = Pick<Trace, 'request' | 'response' | 'failure' | 'timings'>;

/** One row of the list. */
export interface Subject {
  id: number;
  kind: 'query' | 'mutation' | 'stream' | 'queue' | 'session';
  name: string;
  /** A path in its chart. A queue has no chart, and is `empty`, `sending` or `paused`. */
  state: string;
  /** For a queue, the writes in it. */
  watchers?: number;
  /** When an entry's data arrived, or a session last changed. */
  since?: number;
  /** It has left the client, and is listed for as long as the history speaks of it. */
  isGone?: boolean;
  /** The id of a queue's first write. */
  head?: number;
}

/** One transition, and the stay in the state that it led to. */
export interface Step extends Move {
  id: number;
  subject: number;
  at: number;
  /** When the subject's next step came. */
  until?: number;
  to: string;
  why: string;
  /** Why a request starts with this step, if one does. A trace may lack it. */
  cause?: string;
  /** The number of the attempt that this step starts. */
  attempt?: number;
  /** The kind or status of the failure that ended that attempt. */
  failed?: string;
  exchange?: Exchange;
  /** How many calls shared that exchange, if it was a batch's. */
  batchSize?: number;
}

/** One message of a stream, as text that is free of credentials. */
export interface StreamMessage {
  id: number;
  subject: number;
  at: number;
  direction: 'received' | 'sent' | 'skipped';
  /** For one that was skipped, the reason. */
  text: string;
  event?: string;
  eventId?: string;
}

/** All that the panel shows, as plain data, whether it is live or from a file. */
export interface Recording {
  now: number;
  /** Sessions, then queues, then entries with the latest request first. */
  subjects: readonly Subject[];
  /** Oldest first. */
  steps: readonly Step[];
  /** The latest of each stream, oldest first. A trace may lack them. */
  messages?: readonly StreamMessage[];
}

export function isAtRest(state: string): boolean {
  return ['idle', 'success', 'error', 'signed-in', 'signed-out'].includes(state);
}
