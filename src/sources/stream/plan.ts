import type { Args } from '../../endpoint/http-options.ts';
import type { Schema } from '../../endpoint/schema.ts';
import type { Settings } from '../../endpoint/settings.ts';
import type { MessageInfo, OpenContext, StreamTraits } from '../../endpoint/stream-options.ts';
import type { Target } from '../../endpoint/target.ts';
import type { Attempt } from '../source.ts';
import type { Receiver } from './frames.ts';

/** The part of a stream's declaration that requests have no use for. */
export interface Plan extends StreamTraits<Args, unknown> {
  transport: 'http' | 'socket' | 'iterable';
  /** Keeps one connection. Resolves when the stream has ended, and rejects with a `RequestError` when it is lost. */
  connect(this: void, connection: Connection): Promise<void>;
  message?: Schema;
  send?: Schema;
  reduce?(this: void, data: unknown, message: unknown, info: MessageInfo): unknown;
  open?(this: void, args: Args, context: OpenContext): AsyncIterable<unknown> | Promise<AsyncIterable<unknown>>;
}

/** The settings of a stream's entry. Its declaration gives each of these a value. */
export interface StreamSettings extends Settings {
  readonly plan: Plan;
  readonly idleTimeout: number;
  readonly maxMessageSize: number;
}

export interface StreamAttempt extends Attempt {
  readonly settings: StreamSettings;
}

/** What a connector is given: the attempt, and where to put what it hears. */
export interface Connection extends Receiver {
  readonly attempt: StreamAttempt;
  /** Already through the endpoint's schemas. */
  readonly args: Args;
  /** Aborted when the connection is to be closed, for whatever reason. */
  readonly signal: AbortSignal;
}

export const planOf = ({ settings }: Pick<Target, 'settings'>): Plan => (settings as StreamSettings).plan;
