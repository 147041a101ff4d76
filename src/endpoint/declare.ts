import type { ErrorsBy } from '../errors/declared.ts';
import { failure, type ErrorData, type RawResponse } from '../errors/request-error.ts';
import { isDevelopment } from '../platform/development.ts';
import type { ArgsOf, Given } from './args.ts';
import type {
  Declaration,
  Definition,
  Endpoint,
  ErrorSchemas,
  Mutation,
  MutationTraits,
  Query,
  QueryTraits,
  RunContext,
} from './endpoint.ts';
import type { Decoded, HeaderSource } from './http-options.ts';
import { checkNames, declarationNames } from './option-names.ts';
import { checkOptions, listStyles } from './options.ts';
import { checkRoute, parseRoute, type Method, type Route } from './route.ts';
import { isSchema, type OutputOf, type Schema } from './schema.ts';

/** The options from which an endpoint's types are inferred. */
interface Shape<Errors, Path, Search, Headers, Body, Response, Decoding, RunArgs, Answer, Data> {
  /** A schema for the path's values, which may then be lists and objects too. */
  path?: Path;
  /** Schemas for the bodies of failures, as in `{ 422: Problem }`. `error.status` then narrows `error.body`. */
  errors?: Errors;
  /** A schema for the query string. */
  query?: Search;
  /** Headers to send, or a schema for those that each call gives. */
  headers?: Headers;
  /** A schema for the request's body, or `typed<T>()`. */
  body?: Body;
  /** A schema that checks and converts the answer, or `typed<T>()` for a type with no check. */
  response?: Response;
  /** The converter for a successful response. By default the one that matches its content type, or else JSON. */
  decoding?: Decoding;
  /** Replaces HTTP with any async function, and keeps the whole lifecycle. */
  run?: (args: RunArgs, context: RunContext) => Answer | Promise<Answer>;
  /** Makes the data from the checked body and the response, whose status, headers and bytes are otherwise dropped. */
  transform?: (body: NoInfer<BodyOf<Response, Decoding, Answer>>, response: RawResponse) => Data;
}

type BodyOf<Response, Decoding, Answer> = Response extends Schema
  ? OutputOf<Response>
  : Decoding extends keyof Decoded
    ? Decoded[Decoding]
    : Answer;

type DataOf<Body, Transformed> = [Transformed] extends [never] ? Body : Transformed;

/** The schemas decide. Without any, so does an annotation on the first parameter of `run`. */
export type CallArgs<Route, Path, Search, Headers, Body, RunArgs> = [
  Extract<Path | Search | Headers | Body, Schema>,
] extends [never]
  ? RunArgs
  : ArgsOf<Route, Path, Search, Headers, Body>;

/**
 * While the compiler checks a call among the options, such as `batched(…)`, it has `never` for each type that it has had
 * no option to infer from, and not the type's default. These two put the default in.
 */
type Or<Inferred, Default = undefined> = [Inferred] extends [never] ? Default : Inferred;
type ArgsSoFar<Route, Path, Search, Headers, Body, RunArgs> = CallArgs<
  Route,
  Path,
  Search,
  Headers,
  Body,
  Or<RunArgs, ArgsOf<Route, Path, Search, Headers, Body>>
>;

/** The failures of an endpoint with these `errors`. */
export type FailureOf<Errors> = ErrorsBy<{
  [Key in keyof Errors]: Errors[Key] extends Schema ? OutputOf<Errors[Key]> : unknown;
}>;

interface Kinds<Args, Data, Failure extends ErrorData = ErrorData> {
  query: { traits: QueryTraits<Args, Data>; endpoint: Query<Args, Data, Failure> };
  mutation: { traits: MutationTraits<Args, Data>; endpoint: Mutation<Args, Data, Failure> };
}

type OptionName<Kind extends 'query' | 'mutation'> =
  | keyof Shape<never, never, never, never, never, never, never, never, never, never>
  | keyof Kinds<never, never>[Kind]['traits'];

/** Has the compiler infer which options were given, and so whether `run` is one of them. */
export type Named<Names extends PropertyKey> = { [Name in Names]?: unknown };

/** What is wrong with a route, or `number` if nothing is. Only a literal is checked, and one with `run` is just a name. */
type RouteProblem<Route extends string, OptionNames> = Route extends Method | `${Method} ${string}`
  ? number
  : Record<never, never> extends Record<Route, true>
    ? number
    : 'run' extends OptionNames
      ? number
      : 'A route starts with a verb in capitals, as in `GET accounts`.';

/**
 * Any string fits this if `Problem` is `number`, and otherwise the compiler's message shows the problem. It is tested in
 * a parameter because the compiler then accepts a route whose type is generic, which a plain condition would refuse.
 */
interface Checked<Problem> {
  charAt: (position: Problem) => string;
}

type Declare<Kind extends 'query' | 'mutation'> = <
  Route extends string,
  Search extends Schema | undefined = undefined,
  Headers extends Schema | HeaderSource | undefined = undefined,
  Body extends Schema | undefined = undefined,
  Response extends Schema | undefined = undefined,
  Decoding extends string = 'json',
  Path extends Schema | undefined = undefined,
  RunArgs = ArgsOf<Route, Path, Search, Headers, Body, 'checked'>,
  Answer = unknown,
  Transformed = never,
  Names extends OptionName<Kind> = never,
  Errors extends ErrorSchemas = Record<never, never>,
>(
  route: Route & Checked<RouteProblem<Route, Names>>,
  options?: Named<Names> &
    Shape<Errors, Path, Search, Headers, Body, Response, Decoding, RunArgs, Answer, Transformed> &
    Kinds<
      NoInfer<ArgsSoFar<Route, Or<Path>, Or<Search>, Or<Headers>, Or<Body>, RunArgs>>,
      NoInfer<DataOf<BodyOf<Or<Response>, Or<Decoding, 'json'>, Or<Answer, unknown>>, Transformed>>
    >[Kind]['traits'],
) => Kinds<
  CallArgs<Route, Path, Search, Headers, Body, Given<RunArgs>>,
  DataOf<BodyOf<Response, Decoding, Answer>, Transformed>,
  FailureOf<Errors>
>[Kind]['endpoint'];

/** A declaration is the same in every build, so development is the place to find what is wrong with it. */
export function checkDeclaration(
  kind: Definition['kind'],
  name: string,
  route: Route | undefined,
  declaration: Declaration,
): void {
  if (declaration.run && declaration.transform) throw failure(name, 'request', '`run` has no response to `transform`.');
  const { path, query: search, body, response, errors, styles = {} } = declaration;
  const errorSchemas = Object.entries(errors ?? {}).map(([status, schema]) => [`errors.${status}`, schema] as const);
  for (const [part, schema] of [...Object.entries({ path, query: search, body, response }), ...errorSchemas]) {
    if (schema !== undefined && !isSchema(schema)) {
      throw failure(name, 'request', `${part} must be a Standard Schema or typed<T>().`);
    }
  }
  for (const status of Object.keys(errors ?? {})) {
    if (/^([3-5](\d\d|XX)|default)$/.test(status)) continue;
    throw failure(name, 'request', `errors has "${status}". Use a status from 300, a range such as 4XX, or default.`);
  }
  checkNames(name, styles, ['query', 'headers', 'body']);
  const known: readonly string[] = [...listStyles, 'flat', 'json'];
  for (const style of Object.values(styles).flatMap((byName) => Object.values(byName ?? {}))) {
    if (!known.includes(style)) {
      throw failure(name, 'request', `the style "${style}" is unknown. Use ${known.join(', ')}.`);
    }
  }
  if (route) checkRoute(name, route, declaration, kind);
}

function define(kind: Endpoint['kind'], text: string, declaration: Declaration = {}): Definition {
  const name = declaration.name ?? text;
  if (isDevelopment) checkNames(name, declaration, declarationNames[kind]);
  const route = declaration.run ? undefined : parseRoute(name, text);
  if (isDevelopment) checkDeclaration(kind, name, route, declaration);
  checkOptions(name, declaration);
  if (declaration.durable && declaration.batch) {
    throw failure(
      name,
      'request',
      'a `durable` write cannot have a `batch`: it needs a request to itself for its key.',
    );
  }
  const origin = { declare: kind === 'query' ? declareQuery : declareMutation, route: text, options: declaration };
  return { kind, name, declaration, route, origin };
}

const declareQuery = (route: string, options?: Declaration): Definition => define('query', route, options);
const declareMutation = (route: string, options?: Declaration): Definition => define('mutation', route, options);

/** Declares an endpoint that is safe to repeat: `query('GET accounts/{id}', { response: Account })`. */
export const query = declareQuery as Declare<'query'>;

/** Declares an endpoint that runs once for each call: `mutation('POST transfers', { body: Transfer })`. */
export const mutation = declareMutation as Declare<'mutation'>;
