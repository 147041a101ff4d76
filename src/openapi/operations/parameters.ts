import type { ParameterStyle } from '../../endpoint/http-options.ts';
import type { Place } from '../read/place.ts';
import { literalsOf, notesOf, typesOf } from '../shapes/keywords.ts';
import { text, type Property } from '../shapes/shape.ts';
import { isSwagger, LeftOut, parametersOf, type Context } from './operation.ts';

/** A parameter or a field of a form, with its style if that is not Wirechart's default. */
export interface Parameter extends Property {
  style?: ParameterStyle | undefined;
}

/** What a value may be besides a single one. */
interface Structure {
  isList: boolean;
  isObject: boolean;
}

export function structureOf(schema: Place, seen = new Set<unknown>()): Structure {
  if (seen.has(schema.value)) return { isList: false, isObject: false };
  seen.add(schema.value);
  const parts = [schema.target() ?? [], ...['allOf', 'oneOf', 'anyOf'].map((keyword) => schema.get(keyword).items())];
  const inner = parts.flat().map((part) => structureOf(part, seen));
  const types = typesOf(schema);
  return {
    isList: types.includes('array') || inner.some(({ isList }) => isList),
    isObject: types.includes('object') || inner.some(({ isObject }) => isObject),
  };
}

const collectionFormats = new Map<unknown, ParameterStyle>([
  ['ssv', 'space'],
  ['tsv', 'tab'],
  ['pipes', 'pipe'],
]);

/** For a Swagger 2 parameter. Its lists have commas unless it says otherwise. */
function swaggerStyleOf(parameter: Place): ParameterStyle | undefined {
  const { value } = parameter.get('collectionFormat');
  const holdsFiles = parameter.get('items').get('type').text() === 'file';
  if (!structureOf(parameter).isList || value === 'multi' || holdsFiles) return undefined;
  return collectionFormats.get(value) ?? 'comma';
}

/** For a query parameter or a field of a form, by the specification's table of styles. */
export function formStyleOf(rules: Place, { isList, isObject }: Structure): ParameterStyle | undefined {
  if (!isList && !isObject) return undefined;
  const style = rules.get('style').text() ?? 'form';
  if (style === 'deepObject') return 'indices';
  if (rules.has('explode') ? rules.isTrue('explode') : style === 'form') return isObject ? 'flat' : 'repeat';
  return style === 'spaceDelimited' ? 'space' : style === 'pipeDelimited' ? 'pipe' : 'comma';
}

function styleOf(parameter: Place, schema: Place, mediaType: string | undefined): ParameterStyle | undefined {
  if (mediaType !== undefined) return /json/i.test(mediaType) ? 'json' : undefined;
  const structure = structureOf(schema);
  if (parameter.get('in').text() !== 'header') return formStyleOf(parameter, structure);
  if (structure.isObject && parameter.isTrue('explode')) return 'flat';
  return structure.isList || structure.isObject ? 'comma' : undefined;
}

/** The parameter's schema. In Swagger 2 it has the keywords of one itself. */
export function schemaOf({ operation }: Context, parameter: Place): Place {
  if (isSwagger(operation) && !parameter.has('schema')) return parameter;
  return (parameter.get('content').entries()[0]?.[1] ?? parameter).get('schema');
}

export function readParameter(context: Context, parameter: Place): Parameter {
  const schema = schemaOf(context, parameter);
  const [mediaType] = parameter.get('content').entries()[0] ?? [];
  const { description, isDeprecated } = notesOf(parameter);
  const ofSchema = notesOf(schema);
  return {
    name: parameter.get('name').text() ?? '',
    shape: schema.exists ? context.schemas.read(schema) : text,
    isRequired: parameter.isTrue('required'),
    notes: { ...ofSchema, isDeprecated, description: description || ofSchema.description },
    style: isSwagger(context.operation) ? swaggerStyleOf(parameter) : styleOf(parameter, schema, mediaType),
  };
}

export function parametersIn({ operation }: Context, location: string): Place[] {
  return parametersOf(operation).filter((each) => each.get('in').text() === location && each.get('name').text());
}

export function readQuery(context: Context): Parameter[] {
  if (parametersIn(context, 'querystring').length > 0) throw new LeftOut('its whole query string is one parameter.');
  return parametersIn(context, 'query').map((place) => {
    const parameter = readParameter(context, place);
    if (place.isTrue('allowReserved')) {
      context.warn(`"${parameter.name}" is percent-encoded in full, despite allowReserved.`);
    }
    return parameter;
  });
}

/** The specification has these ignored as parameters. The session and the body's format decide them. */
const setElsewhere = /^(accept|content-type|authorization)$/i;

/** The headers that a call gives, and those that can have only one value. */
export function readHeaders(context: Context): { typed: Parameter[]; fixed: Map<string, string> } {
  const [typed, fixed] = [[] as Parameter[], new Map<string, string>()];
  for (const parameter of parametersIn(context, 'header')) {
    const header = readParameter(context, parameter);
    const [only, other] = literalsOf(schemaOf(context, parameter).unwrapped()) ?? [];
    if (setElsewhere.test(header.name)) continue;
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(header.name)) {
      context.warn(`"${header.name}" is no name for a header, and is left out.`);
    } else if (header.isRequired && only?.kind === 'literal' && !other) fixed.set(header.name, `${only.value}`);
    else typed.push(header);
  }
  const cookies = parametersIn(context, 'cookie').map((cookie) => cookie.get('name').text());
  if (cookies.length > 0) {
    context.warn(`a page cannot set cookies on a request, so these are left to the browser: ${cookies.join(', ')}.`);
  }
  return { typed, fixed };
}
