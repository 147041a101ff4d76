import type { Place } from '../read/place.ts';
import { text, type Property, type Shape } from '../shapes/shape.ts';
import { isSwagger, LeftOut, type Context } from './operation.ts';
import { parametersIn, readParameter, schemaOf, structureOf } from './parameters.ts';

const verbs = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS', 'QUERY'];
const operators = new Map<unknown, string>([
  ['label', '.'],
  ['matrix', ';'],
]);

/** Text as part of a URL, with what is escaped already left as it is. Half a surrogate pair has no encoding. */
const escaped = (literal: string): string =>
  encodeURI(literal.replace(/\p{Cs}/gu, '\ufffd')).replace(/%25(?=[\da-f]{2})/gi, '%');

/** The endpoint's route, as in `GET pets/{id}`, and the values that its path takes. */
export function readRoute(context: Context): { route: string; values: Property[] } {
  const { method, path: given } = context.operation;
  if (!verbs.includes(method)) throw new LeftOut(`Wirechart has no verb ${method}.`);
  const [path = ''] = given.split('#');
  if (path !== given) context.warn('the part of its path from "#" on is never sent, and is left out.');
  if (/\?.*\{/s.test(path)) throw new LeftOut('its path has a parameter in a query string.');
  if (/(^|\/)((\.|%2e){1,2}([/?]|$)|:\w)/i.test(path)) {
    throw new LeftOut('its path has a segment that is ".", ".." or ":name".');
  }

  const values = new Map<string, Property>();
  // The odd parts are the names in braces.
  const parts = path
    .split(/\{([^{}]+)\}/)
    .map((part, index) => (index % 2 ? placeholderFor(context, part, values) : escaped(part)));
  const relative = parts.join('').replace(/^\/+/, '');
  const origin = ownServerOf(context);
  // Without its slash, a path such as `/https://…` would name another host.
  const needsSlash = origin !== '' || !relative || /^[\w+.-]+:/.test(relative);
  return { route: `${method} ${origin}${needsSlash ? '/' : ''}${relative}`, values: [...values.values()] };
}

/** `values` holds those that the path has so far, by their names in the spec. */
function placeholderFor(context: Context, given: string, values: Map<string, Property>): string {
  const parameter = parametersIn(context, 'path').find((each) => each.get('name').text() === given);
  const read = parameter && readParameter(context, parameter);
  let name = values.get(given)?.name ?? given.replace(/^\.|[^\w.-]/g, '_').replace(/^__proto__$/, 'proto');
  while (!values.has(given) && [...values.values()].some((value) => value.name === name)) name += '_';
  if (name !== given && !values.has(given)) context.warn(`its path parameter "${given}" is called "${name}".`);

  const { isList, isObject } = parameter
    ? structureOf(schemaOf(context, parameter))
    : { isList: false, isObject: false };
  // A route cannot spell JSON, or a list with another separator than the comma, so the caller gives that text.
  const isSpelledOtherwise =
    read?.style === 'json' || (isSwagger(context.operation) && isList && read?.style !== 'comma');
  const shape: Shape = read && !isSpelledOtherwise && read.shape.kind !== 'unknown' ? read.shape : text;
  values.set(given, { name, shape, isRequired: true, notes: read?.notes });

  // GitHub marks the parameters that may hold slashes.
  const operator = parameter?.isTrue('x-multi-segment') ? '+' : (operators.get(parameter?.get('style').value) ?? '');
  const explodes = parameter?.isTrue('explode') && (isList || isObject);
  return `{${operator}${name}${explodes ? '*' : ''}}`;
}

/** The first URL in `servers`, with each variable at its default. */
export function serverOf(owner: Place): string | undefined {
  const [server] = owner.get('servers').items();
  const valueOf = (placeholder: string, name: string): string =>
    server?.get('variables').get(name).get('default').text() ?? placeholder;
  return server
    ?.get('url')
    .text()
    ?.replace(/\{([^{}]+)\}/g, valueOf)
    .replace(/\/+$/, '');
}

/** The URL of a server that is not the spec's own, or else nothing, so that the client's `baseUrl` applies. */
function ownServerOf({ operation: { spec, pathItem, place }, warn }: Context): string {
  const url = serverOf(place) ?? serverOf(pathItem);
  if (url === undefined || url === (serverOf(spec) ?? '')) return '';
  if (!/^https?:\/\/[\w.-]+(:\d+)?(\/[\w.~%/-]*)?$/.test(url)) {
    throw new LeftOut(`its own server, "${url || '/'}", is no full URL.`);
  }
  warn(`it has a server of its own, ${url}, which gets the token only if it is in the client's trustedOrigins.`);
  return url;
}
