import { basename, extname } from 'node:path';
import type { Place } from '../read/place.ts';
import { text, unionOf, type Bounds, type Notes, type Shape } from './shape.ts';

// Keywords of a schema that are read without regard to what it is part of.

export function notesOf(place: Place): Notes {
  const { value } = place.get('default');
  const parts = [place.get('summary').text(), place.get('description').text() ?? place.get('title').text()];
  return {
    description: [...new Set(parts.map((part) => part?.trim()).filter(Boolean))].join('\n\n'),
    isDeprecated: place.isTrue('deprecated'),
    defaultValue: value === undefined || typeof value === 'object' ? undefined : JSON.stringify(value),
  };
}

export const isNullable = (schema: Place): boolean => schema.isTrue('nullable') || schema.isTrue('x-nullable');

/** Those that the schema names, or else those that its keywords are about. */
export function typesOf(schema: Place): string[] {
  const type = schema.get('type');
  const named = typeof type.value === 'string' ? [type.value] : type.items().map((item) => item.text() ?? 'null');
  if (named.length > 0) return named;
  const hasAny = (...keywords: string[]): boolean => keywords.some((keyword) => schema.has(keyword));
  if (hasAny('properties', 'additionalProperties', 'patternProperties') || schema.get('required').texts().length > 0) {
    return ['object'];
  }
  if (hasAny('items', 'prefixItems')) return ['array'];
  return isBinary(schema) || isTextFile(schema) ? ['string'] : [];
}

/** The values that `enum` or `const` allow, unless one of them is an object or a list. */
export function literalsOf(schema: Place): Shape[] | undefined {
  const values = (schema.has('const') ? [schema.get('const')] : schema.get('enum').items()).map(({ value }) => value);
  const isPlain = (value: unknown): boolean =>
    value === null || Number.isFinite(value) || ['string', 'boolean'].includes(typeof value);
  if (values.length === 0 || !values.every(isPlain)) return undefined;
  const types = typesOf(schema).filter((type) => type !== 'null');
  // Many specs put the values that a list's items may have on the list.
  if (types.join() === 'array') return undefined;
  return (values as (Literal | null)[]).map((value) =>
    value === null ? { kind: 'null' } : { kind: 'literal', value: asType(value, types.join()) },
  );
}

type Literal = string | number | boolean;

/** Quotes around a value are often missing or extra, above all in YAML, so the schema's type decides. */
function asType(value: Literal, type: string): Literal {
  if (type === 'string') return `${value}`;
  if (type === 'boolean' && /^(true|false)$/.test(`${value}`)) return `${value}` === 'true';
  return /^(integer|number)$/.test(type) && /^-?\d{1,15}(\.\d+)?$/.test(`${value}`) ? Number(value) : value;
}

function isBinary(schema: Place): boolean {
  if (schema.get('format').text() === 'binary') return true;
  const mediaType = schema.get('contentMediaType').text();
  return !!mediaType && !/^text\/|json|xml/.test(mediaType) && !schema.has('contentEncoding');
}

/** Such as a CSV file, which a caller may hold as text or as a file. */
const isTextFile = (schema: Place): boolean => schema.has('contentMediaType') && !schema.has('contentEncoding');

export function boundsOn(schema: Place, least: string, most: string): Bounds {
  return { min: schema.get(least).number(), max: schema.get(most).number() };
}

export function stringOf(schema: Place): Shape {
  if (isBinary(schema)) return { kind: 'binary' };
  if (isTextFile(schema)) return unionOf([text, { kind: 'binary' }]);
  // Kubernetes has this for a port, which is a number or a name.
  if (schema.get('format').text() === 'int-or-string') return unionOf([text, numberOf(schema, true)]);
  return { kind: 'string', bounds: boundsOn(schema, 'minLength', 'maxLength'), pattern: schema.get('pattern').text() };
}

export function numberOf(schema: Place, isInteger: boolean): Shape {
  const { min, max } = boundsOn(schema, 'minimum', 'maximum');
  // Before OpenAPI 3.1, these two are flags on `minimum` and `maximum`.
  const lower = schema.isTrue('exclusiveMinimum') ? { gt: min } : { min, gt: schema.get('exclusiveMinimum').number() };
  const upper = schema.isTrue('exclusiveMaximum') ? { lt: max } : { max, lt: schema.get('exclusiveMaximum').number() };
  const isWide = /int64/.test(schema.get('format').text() ?? '');
  return { kind: 'number', isInteger, isWide, bounds: { ...lower, ...upper } };
}

/** The schema and all that it extends through references and `allOf`, the nearest first. */
export function lineageOf(schema: Place, seen = new Set<unknown>()): Place[] {
  if (seen.has(schema.value)) return [];
  seen.add(schema.value);
  const parents = [schema.target() ?? [], schema.get('allOf').items()].flat();
  return [schema, ...parents.flatMap((parent) => lineageOf(parent, seen))];
}

/** The schema of a property, wherever in the schema's lineage it is declared. */
export function findProperty(schema: Place, name: string): Place | undefined {
  return lineageOf(schema)
    .map((each) => each.get('properties').get(name))
    .find(({ exists }) => exists);
}

/** Whether the nearest schema in the lineage that has the flag sets it. */
export function hasFlag(schema: Place, flag: string): boolean {
  return !!lineageOf(schema)
    .find((each) => each.has(flag))
    ?.isTrue(flag);
}

/** Whether a value of the schema can be a file, or hold one at any depth. */
export function holdsFile(schema: Place, seen = new Set<unknown>()): boolean {
  return lineageOf(schema, seen).some((each) => {
    const fields = each
      .get('properties')
      .entries()
      .map(([, field]) => field);
    const inner = [...fields, each.get('items'), ...each.get('oneOf').items(), ...each.get('anyOf').items()];
    return isBinary(each) || inner.some((part) => holdsFile(part, seen));
  });
}

/** What a schema is called where it stands: its key, or its file's name. */
export function labelOf({ parent, key, source }: Place): string {
  if (!parent) return basename(source.name, extname(source.name));
  const saysLittle = /^(\d+|schema|items|content|properties|allOf|oneOf|anyOf|.*\/.*)$/.test(key);
  return saysLittle && parent.parent ? `${labelOf(parent)} ${/^(\d+|items)$/.test(key) ? key : ''}` : key;
}
