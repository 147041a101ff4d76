import type { Model, Property, Shape } from '../shapes/shape.ts';
import { comment, enclose, fitsOneLine, indent, keyOf, literal } from './text.ts';

export function printType(shape: Shape): string {
  switch (shape.kind) {
    case 'blob':
    case 'binary':
      return 'Blob';
    case 'literal':
      return literal(shape.value);
    case 'reference':
      return shape.model.name;
    case 'array':
      return `${operand(shape.item)}[]`;
    case 'tuple': {
      const items = shape.items.map((item, index) => (index < shape.least ? printType(item) : `${operand(item)}?`));
      return enclose('[]', shape.rest ? [...items, `...${operand(shape.rest)}[]`] : items);
    }
    case 'object':
      return enclose('{}', membersOf(shape.properties, shape.rest), ';');
    case 'intersection':
      return shape.members.map(operand).join(' & ');
    case 'union': {
      const members = [...new Set(shape.members.map(printType))];
      const joined = members.join(' | ');
      if (fitsOneLine(joined) || joined.includes('\n')) return joined;
      return `\n${indent(members.map((member) => `| ${member}`).join('\n'))}`;
    }
    default:
      return shape.kind;
  }
}

function operand(shape: Shape): string {
  return shape.kind === 'union' || shape.kind === 'intersection' ? `(${printType(shape)})` : printType(shape);
}

/** A long union starts on the next line. */
const after = (sign: string, type: string): string => (type.startsWith('\n') ? sign + type : `${sign} ${type}`);

function membersOf(properties: readonly Property[], rest: Shape | undefined): string[] {
  const members = properties.map(
    ({ name, isRequired, shape, notes }) =>
      comment(notes) + keyOf(name) + after(isRequired ? ':' : '?:', printType(shape)),
  );
  return rest ? [...members, `[key: string]${after(':', typeOfOthers(properties, rest))}`] : members;
}

/** The compiler wants the listed properties to fit the type of the others too. */
function typeOfOthers(properties: readonly Property[], rest: Shape): string {
  if (properties.length === 0) return printType(rest);
  const shapes = [rest, ...properties.map(({ shape }) => shape)];
  const isShort = ({ kind }: Shape): boolean => ['string', 'number', 'boolean', 'literal', 'reference'].includes(kind);
  if (!shapes.every(isShort)) return 'unknown';
  const isAnyOptional = properties.some(({ isRequired }) => !isRequired);
  return printType({ kind: 'union', members: isAnyOptional ? [...shapes, { kind: 'undefined' }] : shapes });
}

export function printModelType({ name, shape, notes }: Model): string {
  return `${comment(notes)}export type ${name} ${after('=', printType(shape))};`;
}
