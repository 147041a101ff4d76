import type { Extension, Live, Stream } from '../../endpoint/endpoint.ts';
import type { Args } from '../../endpoint/http-options.ts';
import type { MessageInfo } from '../../endpoint/stream-options.ts';
import { failure } from '../../errors/request-error.ts';
import type { Host } from '../feature.ts';
import { liveQueries, type LivePlan } from './live-queries.ts';

export interface LiveOptions<QueryArgs, StreamArgs> {
  /** The stream's arguments, from the query's. Default: the query's `path`. */
  args?(this: void, args: QueryArgs): StreamArgs;
}

/**
 * The value for a query's `live` option. While the query is watched so is the stream, and each message edits the query's
 * data as an immer recipe does.
 */
export function live<QueryArgs, Data, StreamArgs, Message>(
  stream: Stream<StreamArgs, unknown, Message>,
  recipe: (draft: Data, message: Message, info: MessageInfo) => NoInfer<Data> | void,
  options?: LiveOptions<QueryArgs, NoInfer<StreamArgs>>,
): Live<QueryArgs, Data>;
export function live(stream: Stream, recipe: LivePlan['recipe'], options: LiveOptions<Args, unknown> = {}): Live {
  if (stream?.kind !== 'stream' || typeof recipe !== 'function') {
    throw failure('live', 'request', 'pass an endpoint made by stream(), then a function that applies a message.');
  }
  const plan: LivePlan & Extension = {
    stream,
    recipe,
    argsFor: options.args ?? (({ path }) => ({ path })),
    '~install': (host: Host) => host.use(liveQueries),
  };
  return plan as unknown as Live;
}
