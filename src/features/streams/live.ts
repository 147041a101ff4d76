import type { Definition, Extension, Live, Stream } from '../../endpoint/endpoint.ts';
import type { Args } from '../../endpoint/http-options.ts';
import { placeholder } from '../../endpoint/route.ts';
import type { MessageInfo } from '../../endpoint/stream-options.ts';
import { failure } from '../../errors/request-error.ts';
import type { Host } from '../feature.ts';
import { liveQueries, type LivePlan } from './live-queries.ts';

export interface LiveOptions<QueryArgs, StreamArgs> {
  /** The stream's arguments, from the query's. Default: the values of the query's `path` that the stream's route has. */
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
    argsFor: options.args ?? (({ path }) => pathFor(stream, path)),
    '~install': (host: Host) => host.use(liveQueries),
  };
  return plan as unknown as Live;
}

/** Queries that differ only in values which the stream has no use for share its connection. */
function pathFor(stream: Stream, path: object = {}): Args {
  const { route } = stream as Definition;
  if (!route) return { path };
  const names = Array.from(route.template.matchAll(placeholder), (match) => match[2]);
  return { path: Object.fromEntries(Object.entries(path).filter(([name]) => names.includes(name))) };
}
