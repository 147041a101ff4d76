import type { ParameterStyle } from '../../endpoint/http-options.ts';
import { notesOf } from '../shapes/keywords.ts';
import { objectOf, unionOf, type Notes, type Shape } from '../shapes/shape.ts';
import type { Use } from '../shapes/variants.ts';
import type { Context, Operation } from './operation.ts';
import { readHeaders, readQuery, type Parameter } from './parameters.ts';
import { readRequestBody } from './request-body.ts';
import { readErrors, readSuccess } from './responses.ts';
import { readRoute } from './route.ts';

/** The value of an option: a constant, a list of tags, a schema, or an object of such values. */
export type Value = string | boolean | readonly string[] | { shape: Shape; use: Use } | Options;
/** One that is undefined or empty is not written. */
export interface Options extends ReadonlyMap<string, Value | undefined> {}

/** One declaration of the generated file. */
export interface EndpointPlan {
  name: string;
  kind: 'query' | 'mutation' | 'stream';
  route: string;
  notes: Notes;
  options: Options;
}

const safeMethods = ['GET', 'HEAD', 'OPTIONS', 'QUERY'];

/** `wanted` is the kind that the user has asked for, if any. Throws `LeftOut` if no endpoint could send the operation. */
export function describeEndpoint(
  context: Context,
  name: string,
  wanted: 'query' | 'stream' | undefined,
  cacheTags: boolean,
): EndpointPlan {
  const { operation } = context;
  const { route, values } = readRoute(context);
  const query = readQuery(context);
  const headers = readHeaders(context);
  const body = readRequestBody(context);
  const success = readSuccess(context, wanted === 'stream');
  const isSafe = wanted === 'query' || safeMethods.includes(operation.method);
  const kind = success.isStream ? 'stream' : isSafe ? 'query' : 'mutation';
  if (wanted === 'query' && success.isStream) {
    context.warn('it answers only with a stream, so --as-query leaves it a stream, and marks it as safe to repeat.');
  }
  if (operation.place.has('callbacks')) context.warn('its callbacks, which the server calls, are left out.');

  const fields = (properties: Parameter[]): Value | undefined =>
    properties.length > 0 ? { shape: objectOf(properties), use: 'request' } : undefined;
  const answer = (shape: Shape | undefined): Value | undefined =>
    shape && shape.kind !== 'unknown' ? { shape, use: 'response' } : undefined;
  const tags = cacheTags && kind !== 'stream' ? operation.tags : undefined;

  const options = new Map<string, Value | undefined>([
    // Operations that differ only after a "#" have the same route.
    ['name', operation.path.includes('#') ? name : undefined],
    ['auth', isPublic(operation) ? false : undefined],
    ['idempotent', kind === 'stream' && isSafe && operation.method !== 'GET' ? true : undefined],
    ['path', fields(values)],
    ['query', fields(query)],
    ['headers', fields(headers.typed)],
    ['fixedHeaders', new Map([['Accept', success.accept], ['Content-Type', body?.contentType], ...headers.fixed])],
    [
      'body',
      body && {
        shape: body.isRequired ? body.shape : unionOf([body.shape, { kind: 'undefined' }]),
        use: body.encoding === 'multipart' ? 'upload' : 'request',
      },
    ],
    ['encoding', body?.encoding],
    [
      'styles',
      new Map([
        ['query', stylesOf(query)],
        ['headers', stylesOf(headers.typed)],
        ['body', body?.styles],
      ]),
    ],
    ['decoding', success.decoding],
    ['framing', success.framing],
    [kind === 'stream' ? 'message' : 'response', answer(success.shape)],
    ['errors', new Map(Array.from(readErrors(context), ([status, shape]) => [status, { shape, use: 'response' }]))],
    [kind === 'query' ? 'provides' : 'invalidates', tags],
  ]);
  return { name, kind, route, options, notes: notesOf(operation.place) };
}

function stylesOf(parameters: readonly Parameter[]): Map<string, ParameterStyle | undefined> {
  return new Map(parameters.map(({ name, style }) => [name, style]));
}

/** A spec that says nothing of security at all, as GitHub's, may need a token anyway. */
function isPublic({ spec, place }: Operation): boolean {
  const security = (place.has('security') ? place : spec).get('security');
  if (security.exists) return security.items().every((requirement) => requirement.entries().length === 0);
  return [spec.get('components').get('securitySchemes'), spec.get('securityDefinitions')].some(
    (schemes) => schemes.entries().length > 0,
  );
}
