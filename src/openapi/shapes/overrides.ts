import { mapParts, objectOf, unionOf, type Property, type Shape } from './shape.ts';

// One part of an `allOf` often declares a field of another again, to make it read-only or nullable. An intersection of
// types cannot take anything back, so the other part is written out in full, with the field changed.

function propertiesOf(shape: Shape): Property[] {
  if (shape.kind === 'reference') return propertiesOf(shape.model.shape);
  if (shape.kind === 'intersection') return shape.members.flatMap(propertiesOf);
  return shape.kind === 'object' ? shape.properties : [];
}

function allowsNull(shape: Shape): boolean {
  if (shape.kind === 'reference') return allowsNull(shape.model.shape);
  return shape.kind === 'null' || (shape.kind === 'union' && shape.members.some(allowsNull));
}

/** Gives the shape itself if `change` leaves all of its properties as they are. */
function mapProperties(shape: Shape, change: (property: Property) => Property): Shape {
  if (propertiesOf(shape).every((property) => change(property) === property)) return shape;
  if (shape.kind === 'reference') return mapProperties(shape.model.shape, change);
  if (shape.kind === 'object') return objectOf(shape.properties.map(change), shape.rest);
  return mapParts(shape, (part) => mapProperties(part, change));
}

/** The members of an intersection, where a field is one-way if any says so, and nullable if a later one says so. */
export function withOverrides(members: readonly Shape[]): Shape[] {
  const oneWay = members.flatMap(propertiesOf).filter(({ onlyIn }) => onlyIn);
  return members.map((member, index) => {
    const later = members.slice(index + 1).flatMap(propertiesOf);
    const nullable = new Set(later.filter(({ shape }) => allowsNull(shape)).map(({ name }) => name));
    return mapProperties(member, (property) => {
      const onlyIn = property.onlyIn ?? oneWay.find(({ name }) => name === property.name)?.onlyIn;
      const gainsNull = nullable.has(property.name) && property.shape.kind !== 'unknown' && !allowsNull(property.shape);
      if (onlyIn === property.onlyIn && !gainsNull) return property;
      return { ...property, onlyIn, shape: gainsNull ? unionOf([property.shape, { kind: 'null' }]) : property.shape };
    });
  });
}
