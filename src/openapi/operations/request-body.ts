import type { ParameterStyle } from '../../endpoint/http-options.ts';
import type { Place } from '../read/place.ts';
import { findProperty, holdsFile, lineageOf } from '../shapes/keywords.ts';
import { objectOf, text, unknown, type Shape } from '../shapes/shape.ts';
import { contentOf, isConcrete, isPlainJson, mediaOf, preferred, type Media } from './media.ts';
import { isSwagger, LeftOut, mediaTypesOf, parametersOf, type Context } from './operation.ts';
import { formStyleOf, parametersIn, readParameter, structureOf } from './parameters.ts';

export interface RequestBody {
  shape: Shape;
  isRequired: boolean;
  /** Absent for JSON. */
  encoding?: 'form' | 'multipart' | 'text' | 'raw';
  /** The `Content-Type` header, if it differs from the one that the encoding sends. */
  contentType?: string | undefined;
  styles?: Map<string, ParameterStyle>;
}

export function readRequestBody(context: Context): RequestBody | undefined {
  const body = isSwagger(context.operation) ? swaggerBody(context) : openApiBody(context);
  const { method } = context.operation;
  if (!body || (method !== 'GET' && method !== 'HEAD')) return body;
  if (body.isRequired) throw new LeftOut(`it needs a body, which fetch cannot send with ${method}.`);
  context.warn(`its body is left out, since fetch cannot send one with ${method}.`);
  return undefined;
}

function openApiBody(context: Context): RequestBody | undefined {
  const body = context.operation.place.get('requestBody').resolved();
  return bodyOf(context, contentOf(body), body.isTrue('required'));
}

function swaggerBody(context: Context): RequestBody | undefined {
  const types = mediaTypesOf(context.operation, 'consumes');
  const whole = parametersOf(context.operation).find((parameter) => parameter.get('in').text() === 'body');
  if (whole) {
    return bodyOf(
      context,
      types.map((type) => mediaOf(type, whole.get('schema'))),
      whole.isTrue('required'),
    );
  }

  const fields = parametersIn(context, 'formData').map((parameter) => readParameter(context, parameter));
  if (fields.length === 0) return undefined;
  const hasFile = fields.some(({ shape }) => (shape.kind === 'array' ? shape.item : shape).kind === 'binary');
  const isMultipart =
    hasFile || (types.some((type) => /^multipart/i.test(type)) && !types.some((type) => /urlencoded/i.test(type)));
  return {
    shape: objectOf(fields),
    isRequired: fields.some(({ isRequired }) => isRequired),
    encoding: isMultipart ? 'multipart' : 'form',
    styles: new Map(fields.flatMap(({ name, style }) => (style ? [[name, style]] : []))),
  };
}

function bodyOf({ schemas }: Context, all: Media[], isRequired: boolean): RequestBody | undefined {
  const upload = all.find(({ format, schema }) => format === 'multipart' && holdsFile(schema));
  const media = upload ?? preferred(all, ['json', 'form', 'multipart', 'text', 'stream', 'file']);
  if (!media) return undefined;
  const { format, type, schema } = media;
  const contentType = isConcrete(type) && !isPlainJson(type) ? type : undefined;
  if (format === 'json') return { shape: schemas.read(schema), isRequired, contentType };
  if (format === 'text' || format === 'stream') return { shape: text, isRequired, contentType, encoding: 'text' };
  if (format === 'file') {
    // Where several types are allowed, the file's own is sent.
    const isOnlyType = all.filter((other) => other.format === 'file').length === 1 && !type.startsWith('multipart/');
    return { shape: { kind: 'blob' }, isRequired, contentType: isOnlyType ? contentType : undefined, encoding: 'raw' };
  }
  const shape = schema.exists ? schemas.read(schema) : objectOf([], unknown);
  return { shape, isRequired, encoding: format, styles: fieldStylesOf(media) };
}

/** A field has a style if its Encoding Object gives one. Other objects are nested in a form, and JSON in a multipart body. */
function fieldStylesOf({ place, schema, format }: Media): Map<string, ParameterStyle> {
  const encodings = new Map(place?.get('encoding').entries());
  const declared = lineageOf(schema).flatMap((each) => each.get('properties').entries());

  function styleOf(name: string): ParameterStyle | undefined {
    const [field, rules] = [findProperty(schema, name), encodings.get(name)];
    const structure = field ? structureOf(field) : { isList: true, isObject: true };
    if (rules?.has('style') || rules?.has('explode')) return formStyleOf(rules, structure);
    const isJson = /json/i.test(rules?.get('contentType').text() ?? '');
    if (format === 'form') return isJson ? 'json' : undefined;
    // JSON cannot hold a file, so an object with one is spelled `user[avatar]`.
    if (field && holdsFile(field)) return hasFields(field) ? 'brackets' : undefined;
    return isJson && structure.isList ? 'json' : undefined;
  }

  const styles = new Map<string, ParameterStyle>();
  for (const name of [...encodings.keys(), ...declared.map(([key]) => key)]) {
    const style = styleOf(name);
    if (style && !(style === 'repeat' && format === 'multipart')) styles.set(name, style);
  }
  return styles;
}

/** Whether the value is an object, or a list of objects. */
const hasFields = (field: Place): boolean =>
  [field, field.unwrapped().get('items')].some((each) => structureOf(each).isObject);
