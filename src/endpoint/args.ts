import type { HeaderValues, PathValue, QueryValues } from './http-options.ts';
import type { InputOf, OutputOf, Schema } from './schema.ts';

type PathName<Route> = Route extends `${string}{${infer Name}}${infer Rest}`
  ? Unexploded<Name extends `${'+' | '.' | ';'}${infer Bare}` ? Bare : Name> | PathName<Rest>
  : never;

type Unexploded<Name> = Name extends `${infer Bare}*` ? Bare : Name;

type PathPart<Route, Given, On extends Side> = Given extends Schema
  ? { path: ValueOf<Given, On> }
  : [PathName<Route>] extends [never]
    ? unknown
    : { path: { [Name in PathName<Route>]: PathValue } };

/** A caller gives what a schema takes, and `run` gets what it makes. */
type Side = 'given' | 'checked';
type ValueOf<Given extends Schema, On extends Side> = On extends 'given' ? InputOf<Given> : OutputOf<Given>;

/** `query` and `headers` may be left out when every field in them may. */
type FieldsPart<Name extends string, Given, Open, On extends Side> = Given extends Schema
  ? [On, object] extends ['given', InputOf<Given>]
    ? { [Key in Name]?: InputOf<Given> }
    : { [Key in Name]: ValueOf<Given, On> }
  : { [Key in Name]?: Open };

type BodyPart<Route, Given, On extends Side> = Given extends Schema
  ? undefined extends ValueOf<Given, On>
    ? { body?: ValueOf<Given, On> }
    : { body: ValueOf<Given, On> }
  : Route extends `${'GET' | 'HEAD' | 'WS'}${string}`
    ? unknown
    : { body?: unknown };

/** Makes an editor show an intersection as one object. */
type Flat<Parts> = { [Name in keyof Parts]: Parts[Name] } & {};

/** The arguments that a route and its schemas call for. */
export type ArgsOf<Route, Path, Query, Headers, Body, On extends Side = 'given'> = Flat<
  PathPart<Route, Path, On> &
    FieldsPart<'query', Query, QueryValues, On> &
    FieldsPart<'headers', Headers, HeaderValues, On> &
    BodyPart<Route, Body, On> & { url?: string }
>;

/** The parameters after the endpoint, where `args` is optional if all its parts are. */
export type ArgsThen<Args, Rest extends unknown[] = []> = object extends Args
  ? [args?: Given<Args>, ...rest: Rest]
  : [args: Given<Args>, ...rest: Rest];

/** As `NoInfer`, except that the compiler's messages and an editor's hovers show the type itself. */
export type Given<Value> = [Value][Value extends unknown ? 0 : never];

type RequiredName<Args> = { [Name in keyof Args]-?: object extends Pick<Args, Name> ? never : Name }[keyof Args];

/** The endpoint itself if it can be called with no arguments. Otherwise a sentence, for the compiler to show. */
export type WithoutArgs<Args, Endpoint> = object extends Args
  ? Endpoint
  : `The arguments are missing. Pass { ${RequiredName<Args> & string}: ... } after the endpoint.`;

/** In place of a hook's arguments, has it stay `idle` and send nothing: `useQuery(q, id ? { path: { id } } : skipToken)`. */
export const skipToken: unique symbol = Symbol.for('wirechart.skipToken');
export type SkipToken = typeof skipToken;
