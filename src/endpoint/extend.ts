import type { ErrorData, RawResponse } from '../errors/request-error.ts';
import { failure } from '../errors/request-error.ts';
import type {
  AnyEndpoint,
  Declaration,
  Definition,
  Identity,
  Mutation,
  MutationTraits,
  Query,
  QueryTraits,
  Stream,
} from './endpoint.ts';
import { merge } from './settings.ts';
import type { MessageInfo, StreamOptions, StreamTraits } from './stream-options.ts';

interface Transforming<Body, Data> {
  /** Makes the data from the checked body and the response. It replaces any `transform` that the endpoint has. */
  transform(this: void, body: Body, response: RawResponse): Data;
}

interface Reducing<Message, Data> {
  /** The data before the first message. */
  initial: Data;
  /** Gives the new data from the data so far and one message, and changes neither. */
  reduce(this: void, data: Data, message: Message, info: MessageInfo): Data;
}

type StreamExtras<Args, Message> = Identity & StreamOptions & StreamTraits<Args, Message>;

/** A new endpoint like this one, whose data is what `transform` makes. */
export function extend<Args, Body, Data, Failure extends ErrorData>(
  query: Query<Args, Body, Failure>,
  options: Transforming<NoInfer<Body>, Data> & NoInfer<QueryTraits<Args, Data>>,
): Query<Args, Data, Failure>;
/** A new endpoint like this one, whose data is what `reduce` makes. */
export function extend<Args, Data, Message, Command, Failure extends ErrorData>(
  stream: Stream<Args, unknown, Message, Command, Failure>,
  options: Reducing<NoInfer<Message>, Data> & NoInfer<StreamExtras<Args, Message>>,
): Stream<Args, Data, Message, Command, Failure>;
/**
 * A new endpoint like this one, with more options. Each replaces the one of its name, except that `retry`, `meta`,
 * `fetchOptions`, `fixedHeaders` and `styles` are merged. The two endpoints share no cache entries.
 */
export function extend<Given extends AnyEndpoint>(endpoint: Given, options: NoInfer<ExtrasFor<Given>>): Given;
export function extend(endpoint: AnyEndpoint, options: object): AnyEndpoint {
  const { origin, name } = (endpoint ?? {}) as Partial<Definition>;
  if (!origin) throw failure(name ?? 'extend', 'request', 'pass an endpoint made by query(), mutation() or stream().');
  const extended = merge(origin.options, { ...options, styles: mergeStyles(origin.options, options) });
  return { ...endpoint, ...origin.declare(origin.route, extended) } as AnyEndpoint;
}

/** Each parameter keeps its style unless it is given another. */
function mergeStyles({ styles: kept }: Declaration, { styles: given }: Declaration): Declaration['styles'] {
  if (!kept || !given) return given;
  const partOf = (name: keyof typeof given): (typeof given)[typeof name] => ({ ...kept[name], ...given[name] });
  return { ...given, query: partOf('query'), headers: partOf('headers'), body: partOf('body') };
}

/** The options that `extend` takes for an endpoint. */
export type ExtrasFor<Given> =
  Given extends Query<infer Args, infer Data>
    ? QueryTraits<Args, Data>
    : Given extends Mutation<infer Args, infer Data>
      ? MutationTraits<Args, Data>
      : Given extends Stream<infer Args, unknown, infer Message>
        ? StreamExtras<Args, Message>
        : never;
