import type { ErrorData, RawResponse } from '../errors/request-error.ts';
import type { ArgsThen, Given } from './args.ts';
import type { Args as AnyArgs, HeaderSource, HeaderValues, ParameterStyle } from './http-options.ts';
import type { MutationOptions, QueryOptions } from './options.ts';
import type { Route } from './route.ts';
import type { Schema } from './schema.ts';

interface Declared<Kind, Args, Data, Failure> {
  readonly kind: Kind;
  readonly name: string;
  /** Carries the types. It does not exist at run time. */
  readonly '~types'?: { args: Args; data: Data; failure: Failure };
}

/** An endpoint that is safe to repeat: shared, cached and retried. */
export interface Query<Args = unknown, Data = unknown, Failure extends ErrorData = ErrorData> extends Declared<
  'query',
  Args,
  Data,
  Failure
> {}

/** An endpoint that runs once for each call. */
export interface Mutation<Args = unknown, Data = unknown, Failure extends ErrorData = ErrorData> extends Declared<
  'mutation',
  Args,
  Data,
  Failure
> {}

/** An endpoint that brings many messages over one connection, which all its watchers share. */
export interface Stream<
  Args = unknown,
  Data = unknown,
  Message = unknown,
  Command = unknown,
  Failure extends ErrorData = ErrorData,
> extends Declared<'stream', Args, Data, Failure> {
  /** Carries the types. It does not exist at run time. */
  readonly '~types'?: { args: Args; data: Data; message: Message; command: Command; failure: Failure };
}

/** An option's value that brings a feature with it, which a client sets up when it first meets the endpoint. */
export interface Extension {
  /** @internal */
  readonly '~install': (host: never) => void;
}

/**
 * What `live()` makes. It is not to be called: for a function type, the compiler waits with the call that makes it
 * until it has inferred the query's own types, and the recipe then gets them.
 */
export type Live<Args = never, Data = never> = (args: Args, data: Data, notToBeCalled: never) => void;

/** What `batched()` makes. As `Live`, it is not to be called. */
export type Batch<Args = never, Data = never> = (args: Args, data: Data, notToBeCalled: never) => void;

/** An endpoint that gives one answer for a call. */
export type Endpoint<Args = unknown, Data = unknown, Failure extends ErrorData = ErrorData> =
  | Query<Args, Data, Failure>
  | Mutation<Args, Data, Failure>;

export type AnyEndpoint = Endpoint | Stream;

export interface Abortable {
  /** Detaches this caller. The request stops when it has no other. */
  signal?: AbortSignal;
}

export interface StepOptions<Data> extends MutationOptions {
  /** Takes the step back if the chain then fails or is cancelled. Make its requests with the `steps` it is given. */
  undo?(this: void, data: Data, steps: Steps): unknown;
  /** Identifies the step across retries of the chain. Needed only if its arguments differ from one attempt to the next. */
  step?: string;
}

/** How a chain calls other endpoints. */
export interface Steps {
  fetch<Args, Data>(
    this: void,
    query: Query<Args, Data>,
    ...rest: ArgsThen<Args, [options?: QueryOptions<Data>]>
  ): Promise<Data>;
  mutate<Args, Data>(
    this: void,
    mutation: Mutation<Args, Data>,
    ...rest: ArgsThen<Args, [options?: StepOptions<Data>]>
  ): Promise<Data>;
}

export interface RunContext extends Steps {
  /** Aborted when the attempt is cancelled, times out or fails. */
  signal: AbortSignal;
}

export interface OptimisticContext {
  /** Edits a query's data, as an immer recipe, until the server's own data replaces it or the write fails. */
  patch<Args, Data>(
    this: void,
    query: Query<Args, Data>,
    args: Given<Args>,
    recipe: (draft: Data) => Data | void,
  ): void;
  /** The same for every entry of the query, such as each filter of a list, and for any that is loaded during the write. */
  patchAll<Args, Data>(this: void, query: Query<Args, Data>, recipe: (draft: Data, args: Args) => Data | void): void;
}

export type Tags<Args, Data> = readonly string[] | ((result: { args: Args; data: Data }) => readonly string[]);

export interface QueueOptions<Args> {
  /** Writes with the same name share a queue, whichever mutation they belong to. */
  name: string | ((args: Args) => string);
  /** How many writes it holds before it refuses more. Default: 1000. */
  limit?: number;
  /** `hold` pauses the queue when this write fails, until `resumeQueue`. Default: `continue`. */
  onFailure?: 'continue' | 'hold';
}

/** What only a declaration can say, of any kind of endpoint. */
export interface Identity {
  /** How errors, actions and stored data refer to it. Default: the route. */
  name?: string;
  /** The name of one of the client's `sessions`, or `false` for none. */
  auth?: false | string;
  /** Hands the answer to the caller alone and keeps it out of the store, as for the tokens of a sign-in. */
  secret?: boolean;
  /** Headers that every call sends, for an endpoint whose `headers` is a schema. */
  fixedHeaders?: HeaderValues;
  /** The style of single parameters, by their part of the request and their name, in place of `listStyle`. */
  styles?: { [Part in 'query' | 'headers' | 'body']?: Readonly<Record<string, ParameterStyle>> };
}

export interface QueryTraits<Args, Data> extends Identity, QueryOptions<Data> {
  /** The tags by which a mutation's `invalidates`, or `client.invalidate`, makes this query stale. */
  provides?: Tags<Args, Data>;
  /** Set to `false` to keep this query out of the persisted cache. */
  persist?: boolean;
  /** `live(stream, recipe)` keeps the data current with a stream's messages while the query is watched. */
  live?: Live<Args, Data>;
  /** `batched(endpoint, …)` has the entries that start together fetched by one call of that endpoint. */
  batch?: Batch<Args, Data>;
}

export interface MutationTraits<Args, Data> extends Identity, MutationOptions {
  /** The tags of the queries that a call makes stale. */
  invalidates?: Tags<Args, Data>;
  /** A lane in which writes go out one at a time, in call order. */
  queue?: QueueOptions<Args>['name'] | QueueOptions<Args>;
  /** Shows the call's effect in cached queries at once. It is taken back if the call fails. */
  optimistic?(this: void, args: Args, context: OptimisticContext): void;
  /** Stores each call before it is sent, so that it survives a reload. Needs the `durableWrites` plugin. */
  durable?: boolean;
  /** `batched(endpoint, …)` has the writes that wait together sent by one call of that endpoint. */
  batch?: Batch<Args, Data>;
}

/** Schemas for the bodies of failures: by status, for a range of statuses, or for all the others. */
export type ErrorSchemas = { [Key in number | '3XX' | '4XX' | '5XX' | 'default']?: Schema };

/** Everything that a declaration can hold, as the client reads it. */
export interface Declaration extends QueryTraits<AnyArgs, unknown>, MutationTraits<AnyArgs, unknown> {
  path?: Schema;
  query?: Schema;
  headers?: Schema | HeaderSource;
  body?: Schema;
  response?: Schema;
  errors?: ErrorSchemas;
  transform?(this: void, data: unknown, response: RawResponse): unknown;
  run?(args: AnyArgs, context: RunContext): unknown;
  /** What a stream shows before its first message. */
  initial?: unknown;
}

/** An endpoint as the client reads it. */
export interface Definition {
  readonly kind: AnyEndpoint['kind'];
  readonly name: string;
  /** The `Chart` of request/lifecycle.ts that runs its entries, if that is not the request chart. */
  readonly chart?: object;
  /** Absent for an endpoint with `run` or `open`. */
  readonly route: Route | undefined;
  readonly declaration: Declaration;
  /** The call that declared it, which `extend` makes again. */
  readonly origin: { declare(route: string, options: object): object; route: string; options: object };
}
