import type { Place } from '../read/place.ts';
import type { Bounds, Notes, Shape } from './shape.ts';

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
  return isBinary(schema) ? ['string'] : [];
}

/** The values that `enum` or `const` allow, unless one of them is an object or a list. */
export function literalsOf(schema: Place): Shape[] | undefined {
  const values = (schema.has('const') ? [schema.get('const')] : schema.get('enum').items()).map(({ value }) => value);
  const isPlain = (value: unknown): boolean =>
    value === null || Number.isFinite(value) || ['string', 'boolean'].includes(typeof value);
  if (values.length === 0 || !values.every(isPlain)) return undefined;
  // YAML reads an unquoted `1` or `true` as what it looks like, whatever the type says.
  const isText = schema.get('type').value === 'string';
  return (values as (string | number | boolean | null)[]).map((value) =>
    value === null ? { kind: 'null' } : { kind: 'literal', value: isText ? `${value}` : value },
  );
}

function isBinary(schema: Place): boolean {
  if (schema.get('format').text() === 'binary') return true;
  const mediaType = schema.get('contentMediaType').text();
  return !!mediaType && !/^text\/|json|xml/.test(mediaType) && !schema.has('contentEncoding');
}

export function boundsOn(schema: Place, least: string, most: string): Bounds {
  return { min: schema.get(least).number(), max: schema.get(most).number() };
}

export function stringOf(schema: Place): Shape {
  if (isBinary(schema)) return { kind: 'binary' };
  return { kind: 'string', bounds: boundsOn(schema, 'minLength', 'maxLength'), pattern: schema.get('pattern').text() };
}

export function numberOf(schema: Place, isInteger: boolean): Shape {
  const { min, max } = boundsOn(schema, 'minimum', 'maximum');
  // Before OpenAPI 3.1, these two are flags on `minimum` and `maximum`.
  const lower = schema.isTrue('exclusiveMinimum') ? { gt: min } : { min, gt: schema.get('exclusiveMinimum').number() };
  const upper = schema.isTrue('exclusiveMaximum') ? { lt: max } : { max, lt: schema.get('exclusiveMaximum').number() };
  return { kind: 'number', isInteger, bounds: { ...lower, ...upper } };
}

/** The schema of a property, wherever among the schema's references and `allOf` it is declared. */
export function findProperty(schema: Place, name: string, seen = new Set<unknown>()): Place | undefined {
  if (seen.has(schema.value)) return undefined;
  seen.add(schema.value);
  const own = schema.get('properties').get(name);
  if (own.exists) return own;
  for (const part of [schema.target() ?? [], schema.get('allOf').items()].flat()) {
    const found = findProperty(part, name, seen);
    if (found) return found;
  }
  return undefined;
}

/** Whether the schema has the flag, itself or through its references and `allOf`. */
export function hasFlag(schema: Place, flag: string, seen = new Set<unknown>()): boolean {
  if (schema.has(flag) || seen.has(schema.value)) return schema.isTrue(flag);
  seen.add(schema.value);
  return [schema.target() ?? [], schema.get('allOf').items()].flat().some((part) => hasFlag(part, flag, seen));
}
