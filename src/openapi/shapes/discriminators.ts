import type { Place } from '../read/place.ts';
import { findProperty, labelOf, lineageOf, literalsOf, typesOf } from './keywords.ts';
import { objectOf, unionOf, unknown, type Shape } from './shape.ts';

/**
 * What a discriminator says about one alternative of `choice`: the values that its tag can have, by which the compiler
 * narrows. The discriminator stands beside the alternatives, or on a parent that they extend.
 */
export function tagOf(alternative: Place, choice: Place): Shape {
  const target = alternative.target();
  const owner = target && [choice, ...lineageOf(target)].find((each) => each.has('discriminator'));
  const discriminator = owner?.get('discriminator');
  const name = discriminator?.get('propertyName').text();
  if (!target || !discriminator || name === undefined) return unknown;

  const leadsHere = (to: Place): boolean => [alternative.get('$ref').text(), target.key].includes(to.text());
  // The default alternative takes every value that no other does, and a parent takes those of its children.
  if (leadsHere(discriminator.get('defaultMapping')) || (owner === target && owner.value !== choice.value)) {
    return unknown;
  }
  const mapping = discriminator.get('mapping').entries();
  const mapped = mapping.filter(([, to]) => leadsHere(to)).map(([value]) => value);
  const values = mapped.length > 0 ? mapped : [labelOf(target)];

  const declared = findProperty(target, name);
  if (declared && !values.every((value) => allows(declared, value))) return unknown;
  const shape = unionOf(values.map((value) => ({ kind: 'literal', value })));
  return objectOf([{ name, isRequired: true, shape }]);
}

/** Where the tag's own schema rules a value out, the schema is trusted and the discriminator is not. */
function allows(tag: Place, value: string): boolean {
  return lineageOf(tag).every((each) => {
    const isListed = literalsOf(each)?.some((literal) => literal.kind === 'literal' && literal.value === value);
    return isListed ?? typesOf(each).every((type) => type === 'string');
  });
}
