import type { ArgsOf, Given } from '../../endpoint/args.ts';
import { checkDeclaration, type CallArgs, type FailureOf, type Named } from '../../endpoint/declare.ts';
import type { Declaration, Definition, ErrorSchemas, Identity, Stream } from '../../endpoint/endpoint.ts';
import type { Decoded, HeaderSource } from '../../endpoint/http-options.ts';
import { checkNames, declarationNames } from '../../endpoint/option-names.ts';
import { checkOptions } from '../../endpoint/options.ts';
import { parseRoute, type Route } from '../../endpoint/route.ts';
import { isSchema, type InputOf, type OutputOf, type Schema } from '../../endpoint/schema.ts';
import type { MessageInfo, OpenContext, StreamOptions, StreamTraits } from '../../endpoint/stream-options.ts';
import { failure } from '../../errors/request-error.ts';
import { isDevelopment } from '../../platform/development.ts';
import { connectByHttp } from '../../sources/stream/http.ts';
import { connectToIterable } from '../../sources/stream/iterable.ts';
import type { Plan } from '../../sources/stream/plan.ts';
import { asHttp, connectBySocket } from '../../sources/stream/socket.ts';
import { streamChart, type Host } from '../feature.ts';
import { streams } from './streams.ts';

/** The options from which a stream's types are inferred. */
interface StreamShape<Errors, Path, Search, Headers, Body, Incoming, Outgoing, Decoding, OpenArgs, Yielded, Folded> {
  /** A schema for the path's values, which may then be lists and objects too. */
  path?: Path;
  /** Schemas for the bodies of failures, as in `{ 422: Problem }`. `error.status` then narrows `error.body`. */
  errors?: Errors;
  /** A schema for the query string. */
  query?: Search;
  /** Headers to send, or a schema for those that each watcher gives. A socket can send none. */
  headers?: Headers;
  /** A schema for the request's body, or `typed<T>()`. */
  body?: Body;
  /** A schema that checks and converts each message, or `typed<T>()` for a type with no check. */
  message?: Incoming;
  /** A schema for the messages that a socket sends, or `typed<T>()`. */
  send?: Outgoing;
  /** The converter for a message. Default: JSON. */
  decoding?: Decoding;
  /** Replaces HTTP with any async iterable, and keeps the whole lifecycle. */
  open?: (args: OpenArgs, context: OpenContext) => AsyncIterable<Yielded> | Promise<AsyncIterable<Yielded>>;
  /** The data before the first message. */
  initial?: Folded;
  /** Gives the new data from the data so far and one message, and changes neither. Without it, the data is the last message. */
  reduce?: (data: Folded, message: NoInfer<MessageOf<Incoming, Decoding, Yielded>>, info: MessageInfo) => Folded;
}

type MessageOf<Incoming, Decoding, Yielded> = Incoming extends Schema
  ? OutputOf<Incoming>
  : Decoding extends keyof Decoded
    ? Decoded[Decoding]
    : Yielded;

type StreamDataOf<Message, Folded, Names> = 'reduce' extends Names
  ? Folded
  : Message | ('initial' extends Names ? Folded : undefined);

type CommandOf<Route, Outgoing> = Outgoing extends Schema
  ? InputOf<Outgoing>
  : Route extends `WS${string}`
    ? unknown
    : never;

type Traits<Args, Message> = Identity & StreamOptions & StreamTraits<Args, Message>;

type StreamOptionName =
  | keyof StreamShape<never, never, never, never, never, never, never, never, never, never, never>
  | keyof Traits<never, never>;

/** Declares a source of many messages: `stream('GET prices/{symbol}', { message: Price })`, or `stream('WS rooms/{id}')`. */
export function stream<
  Route extends string,
  Search extends Schema | undefined = undefined,
  Headers extends Schema | HeaderSource | undefined = undefined,
  Body extends Schema | undefined = undefined,
  Incoming extends Schema | undefined = undefined,
  Outgoing extends Schema | undefined = undefined,
  Decoding extends string = 'json',
  Path extends Schema | undefined = undefined,
  OpenArgs = ArgsOf<Route, Path, Search, Headers, Body, 'checked'>,
  Yielded = unknown,
  Folded = unknown,
  Names extends StreamOptionName = never,
  Errors extends ErrorSchemas = Record<never, never>,
>(
  route: Route,
  options?: Named<Names> &
    StreamShape<Errors, Path, Search, Headers, Body, Incoming, Outgoing, Decoding, OpenArgs, Yielded, Folded> &
    Traits<
      NoInfer<CallArgs<Route, Path, Search, Headers, Body, OpenArgs>>,
      NoInfer<MessageOf<Incoming, Decoding, Yielded>>
    >,
): Stream<
  CallArgs<Route, Path, Search, Headers, Body, Given<OpenArgs>>,
  StreamDataOf<MessageOf<Incoming, Decoding, Yielded>, Folded, Names>,
  MessageOf<Incoming, Decoding, Yielded>,
  CommandOf<Route, Outgoing>,
  FailureOf<Errors>
>;
export function stream(text: string, given: object = {}): Stream {
  const options = given as Omit<Declaration, 'invalidates'> & StreamOptions & Omit<Plan, 'transport' | 'connect'>;
  const { name = text, retry, idleTimeout, maxMessageSize = 8 * 2 ** 20 } = options;
  const transport = options.open ? 'iterable' : /^WS( |$)/.test(text) ? 'socket' : 'http';
  const route = routeOf(name, text, transport);
  const plan: Plan = { ...options, transport, connect: connectors[transport] };
  if (isDevelopment) checkStream(name, route, plan, options as Declaration);
  checkOptions(name, options);

  const declaration = {
    ...options,
    plan,
    maxMessageSize,
    idleTimeout: idleTimeout ?? (transport === 'http' ? 60_000 : Infinity),
    idempotent: options.idempotent ?? (!route || route.method === 'GET'),
    retry: retry === false ? false : { ...retry, limit: retry?.limit ?? Infinity },
    // The plan has them. Here, they would be invalidated at the stream's end, as a mutation's are.
    invalidates: undefined,
    feature: { '~install': (host: Host) => host.use(streams) },
  } as Declaration;
  const origin = { declare: stream, route: text, options };
  const definition: Definition = { kind: 'stream', name, route, declaration, origin, chart: streamChart };
  return definition as Stream;
}

const connectors = { http: connectByHttp, socket: connectBySocket, iterable: connectToIterable };

/** A socket's route is that of its handshake. */
function routeOf(name: string, text: string, transport: Plan['transport']): Route | undefined {
  if (transport === 'iterable') return undefined;
  const { method, template } = parseRoute(name, transport === 'socket' ? text.replace('WS', 'GET') : text);
  return { method, template: transport === 'socket' ? asHttp(template) : template };
}

const ofSockets = ['send', 'protocols', 'greeting', 'tokenParameter', 'expiredCodes', 'sendBuffer'];
const namesByTransport = { http: ['framing', 'end'], socket: [...ofSockets, 'end'], iterable: ['open'] };
const ofPlans = ['message', 'initial', 'reduce', 'invalidates', 'idempotent'];

function checkStream(name: string, route: Route | undefined, plan: Plan, options: Declaration): void {
  checkNames(name, options, [...declarationNames.stream, ...ofPlans, ...namesByTransport[plan.transport]]);
  checkDeclaration('stream', name, route, options);
  const refuse = (reason: string): never => {
    throw failure(name, 'request', reason);
  };
  for (const part of ['message', 'send'] as const) {
    if (plan[part] !== undefined && !isSchema(plan[part])) refuse(`${part} must be a Standard Schema or typed<T>().`);
  }
  if (plan.reduce && !('initial' in options)) refuse('`reduce` needs `initial`, the data before the first message.');
  if (plan.framing && !['events', 'lines'].includes(plan.framing)) refuse('framing must be "events" or "lines".');
  if (plan.sendBuffer !== undefined && !(plan.sendBuffer >= 1)) refuse('sendBuffer must be 1 or more.');
  if (plan.transport === 'socket' && (options.headers ?? options.fixedHeaders)) {
    refuse("a browser's socket cannot send headers. Use `query` or `greeting`.");
  }
}
