/** What a schema allows, as far as a type or a zod schema can say it. */
export type Shape =
  /** `binary` is a file where one can be sent, and text in JSON. */
  | { kind: 'unknown' | 'never' | 'null' | 'undefined' | 'boolean' | 'blob' | 'binary' }
  | { kind: 'literal'; value: string | number | boolean }
  | { kind: 'string'; bounds?: Bounds; pattern?: string | undefined }
  /** A wide integer may be beyond 2^53. */
  | { kind: 'number'; isInteger: boolean; isWide: boolean; bounds: Bounds }
  | { kind: 'array'; item: Shape; bounds: Bounds }
  /** The items from `least` on may be missing. */
  | { kind: 'tuple'; items: Shape[]; least: number; rest: Shape | undefined }
  /** `rest` is the shape of the fields that are not listed, if the schema speaks of those. */
  | { kind: 'object'; properties: Property[]; rest: Shape | undefined }
  | { kind: 'union' | 'intersection'; members: Shape[] }
  | { kind: 'reference'; model: Model };

/** On a number, or on a length. They have the names of zod's methods. */
export type Bounds = { [Name in 'min' | 'max' | 'gt' | 'lt']?: number | undefined };

/** What an editor shows for a name. */
export interface Notes {
  description?: string | undefined;
  isDeprecated?: boolean;
  /** As JSON. */
  defaultValue?: string | undefined;
}

export interface Property {
  name: string;
  shape: Shape;
  isRequired: boolean;
  /** Set for a `readOnly` or `writeOnly` one. */
  onlyIn?: 'response' | 'request' | undefined;
  notes?: Notes;
}

/** A shape that has a name in the generated file. */
export interface Model {
  readonly name: string;
  readonly notes: Notes;
  shape: Shape;
}

export const unknown: Shape = { kind: 'unknown' };
export const text: Shape = { kind: 'string' };

export const objectOf = (properties: Property[], rest?: Shape): Shape => ({ kind: 'object', properties, rest });

export function unionOf(given: readonly Shape[]): Shape {
  const flat = given.flatMap((shape) => (shape.kind === 'union' ? shape.members : shape.kind === 'never' ? [] : shape));
  if (flat.some(({ kind }) => kind === 'unknown')) return unknown;
  const members = [...new Map(flat.map((shape) => [identityOf(shape), shape])).values()];
  return members.length > 1 ? { kind: 'union', members } : (members[0] ?? { kind: 'never' });
}

export function intersectionOf(given: readonly Shape[]): Shape {
  const flat = given.flatMap((shape) => (shape.kind === 'intersection' ? shape.members : shape));
  const known = [...new Map(flat.map((shape) => [identityOf(shape), shape])).values()].filter(
    ({ kind }) => kind !== 'unknown',
  );
  // "Any object" adds nothing to a shape that says more.
  const telling = known.filter((shape) => !isAnyObject(shape));
  const members = telling.length > 0 ? telling : known.slice(0, 1);
  return members.length > 1 ? { kind: 'intersection', members } : (members[0] ?? unknown);
}

const isAnyObject = (shape: Shape): boolean =>
  shape.kind === 'object' && shape.properties.length === 0 && shape.rest?.kind === 'unknown';

/** The same for shapes that are plainly the same. */
function identityOf(shape: Shape): unknown {
  if (shape.kind === 'reference') return shape.model;
  if (shape.kind === 'literal') return `=${JSON.stringify(shape.value)}`;
  return Object.keys(shape).length === 1 ? shape.kind : shape;
}

/** The shape with each shape directly inside it replaced. A reference has none inside. */
export function mapParts(shape: Shape, change: (part: Shape) => Shape): Shape {
  switch (shape.kind) {
    case 'array':
      return { ...shape, item: change(shape.item) };
    case 'tuple':
      return { ...shape, items: shape.items.map(change), rest: shape.rest && change(shape.rest) };
    case 'object':
      return objectOf(
        shape.properties.map((property) => ({ ...property, shape: change(property.shape) })),
        shape.rest && change(shape.rest),
      );
    case 'union':
      return unionOf(shape.members.map(change));
    case 'intersection':
      return intersectionOf(shape.members.map(change));
    default:
      return shape;
  }
}

/** Calls back for the shape and for all that are inside it, without following references. */
export function visit(shape: Shape, onShape: (shape: Shape) => void): void {
  onShape(shape);
  mapParts(shape, (part) => {
    visit(part, onShape);
    return part;
  });
}
