import type { Bounds, Model, Shape } from '../shapes/shape.ts';
import { enclose, keyOf, literal, pure, quote } from './text.ts';

/** Gives the name of the constant that holds a model's schema. */
export type SchemaNames = (model: Model) => string;

/** The helper that a file with zod schemas starts with. */
export const checkedHelper = `/** A schema for a type of this file. It is built on first use, so schemas can refer to each other in any order. */
const checked = <Value,>(build: () => z.ZodType) => z.lazy(build) as unknown as z.ZodType<Value, Value>;`;

/** The annotation is what lets a schema refer to itself. */
export function printModelSchema(model: Model, nameOf: SchemaNames): string {
  const { name, shape } = model;
  return `const ${nameOf(model)}: z.ZodType<${name}, ${name}> = ${pure} checked(() => ${printSchema(shape, nameOf)});`;
}

export function printSchema(shape: Shape, nameOf: SchemaNames): string {
  const print = (part: Shape): string => printSchema(part, nameOf);
  switch (shape.kind) {
    case 'blob':
    case 'binary':
      return 'z.instanceof(Blob)';
    case 'literal':
      return `z.literal(${literal(shape.value)})`;
    case 'reference':
      return nameOf(shape.model);
    case 'string':
      return `z.string()${printBounds(shape.bounds)}${printPattern(shape.pattern)}`;
    case 'number':
      if (shape.isInteger && !shape.isWide) return `z.int()${printBounds(shape.bounds)}`;
      return `z.number()${shape.isInteger ? '.multipleOf(1)' : ''}${printBounds(shape.bounds)}`;
    case 'array':
      return `z.array(${print(shape.item)})${printBounds(shape.bounds)}`;
    case 'tuple': {
      const items = shape.items.map((item, index) => print(item) + (index < shape.least ? '' : '.optional()'));
      return `z.tuple(${enclose('[]', items)}${shape.rest ? `, ${print(shape.rest)}` : ''})`;
    }
    case 'object': {
      // zod would take what every object inherits, such as `constructor`, for the field's value.
      const checked = shape.properties.filter(({ name }) => !(name in Object.prototype));
      const fields = checked.map(
        ({ name, isRequired, shape: part }) => `${keyOf(name)}: ${print(part)}${isRequired ? '' : '.optional()'}`,
      );
      // Fields that the spec does not list are kept, since a server may add some at any time.
      if (!shape.rest || shape.rest.kind === 'unknown') return `z.looseObject(${enclose('{}', fields)})`;
      return fields.length === 0
        ? `z.record(z.string(), ${print(shape.rest)})`
        : `z.object(${enclose('{}', fields)}).catchall(${print(shape.rest)})`;
    }
    case 'intersection':
      return shape.members.map(print).reduce((all, member) => `${all}.and(${member})`);
    case 'union':
      return printUnion(shape.members, print);
    default:
      return `z.${shape.kind}()`;
  }
}

function printUnion(members: readonly Shape[], print: (shape: Shape) => string): string {
  const has = (wanted: Shape['kind']): boolean => members.some(({ kind }) => kind === wanted);
  const suffix = (has('null') ? '.nullable()' : '') + (has('undefined') ? '.optional()' : '');
  const values = members.filter(({ kind }) => kind !== 'null' && kind !== 'undefined');
  const literals = values.flatMap((member) => (member.kind === 'literal' ? literal(member.value) : []));
  if (values.length <= 1) return print(values[0] ?? { kind: 'never' }) + suffix;
  if (literals.length === values.length) return `z.literal(${enclose('[]', literals)})${suffix}`;
  return `z.union(${enclose('[]', values.map(print))})${suffix}`;
}

function printBounds(bounds: Bounds = {}): string {
  return Object.entries(bounds)
    .map(([method, limit]) => (limit === undefined ? '' : `.${method}(${limit})`))
    .join('');
}

/** A pattern that JavaScript cannot read, or would read in another way than its author's language, is not checked. */
function printPattern(pattern: string | undefined): string {
  if (pattern === undefined || /\\[AZzhQ]|\[\[:|^\/.*\/$/.test(pattern)) return '';
  const flags = (/\\p\{/i.test(pattern) ? ['u'] : ['u', '']).find((each) => compiles(pattern, each));
  return flags === undefined ? '' : `.regex(new RegExp(${quote(pattern)}${flags && ", 'u'"}))`;
}

function compiles(pattern: string, flags: string): boolean {
  try {
    return !!new RegExp(pattern, flags);
  } catch {
    return false;
  }
}
