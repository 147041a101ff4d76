import { pascalCase, type Names } from '../names.ts';
import type { Place } from '../read/place.ts';
import { breakCycles } from './cycles.ts';
import { tagOf } from './discriminators.ts';
import {
  boundsOn,
  findProperty,
  hasFlag,
  isNullable,
  labelOf,
  literalsOf,
  notesOf,
  numberOf,
  stringOf,
  typesOf,
} from './keywords.ts';
import { intersectionOf, objectOf, unionOf, unknown, type Model, type Property, type Shape } from './shape.ts';

/** Reads JSON Schemas as shapes. Each target of a `$ref` becomes a model. */
export class SchemaReader {
  readonly warnings: Set<string> = new Set();
  readonly #names: Names;
  /** By address. */
  readonly #componentNames = new Map<string, string>();
  readonly #models = new Map<string, { model: Model; schema: Place }>();

  constructor(spec: Place, names: Names) {
    this.#names = names;
    // All at once, so that a type's name does not depend on which operations are chosen.
    const components = [...spec.get('components').get('schemas').entries(), ...spec.get('definitions').entries()];
    for (const [key, schema] of components.sort(([one], [other]) => (one < other ? -1 : 1))) {
      this.#componentNames.set(schema.address, names.take(pascalCase(key) || 'Model'));
    }
  }

  /** `around` are the schemas that this one is combined with, whose properties its `required` may name. */
  read(schema: Place, around: readonly Place[] = []): Shape {
    if (schema.value === false) return { kind: 'never' };
    if (schema.has('$dynamicRef')) {
      this.warnings.add(`${schema.address}: $dynamicRef is not followed, so any value is allowed here.`);
    }
    const within = [schema, ...around];
    const target = schema.target();
    const types = typesOf(schema);
    const alternatives = ['oneOf', 'anyOf'].filter((keyword) => schema.get(keyword).items().length > 0);
    const inherited = [
      ...(target ? [this.#referenceTo(target)] : []),
      ...schema
        .get('allOf')
        .items()
        .map((part) => this.read(part, within)),
    ];
    const choices = alternatives.map((keyword) =>
      unionOf(
        schema
          .get(keyword)
          .items()
          .map((branch) => intersectionOf([this.read(branch, within), tagOf(branch, schema)])),
      ),
    );

    const literals = literalsOf(schema);
    // Beside other schemas, a bare `type` only repeats what they say.
    const isCombined = [...inherited, ...choices].some(({ kind }) => kind !== 'unknown');
    const ownTypes = types.filter(
      (type) => type !== 'null' && (!isCombined || type === 'object' || schema.has('items')),
    );
    const own = literals ?? ownTypes.map((type) => this.#ofType(type, schema, within));
    const parts = [...inherited, ...(own.length > 0 ? [unionOf(own)] : []), ...choices];
    const mayBeNull = isNullable(schema) || types.includes('null');
    if (mayBeNull && parts.length === 0 && types.length > 0) return { kind: 'null' };
    return mayBeNull ? unionOf([intersectionOf(parts), { kind: 'null' }]) : intersectionOf(parts);
  }

  /** Reads the models that have been referred to, and those that they refer to. Gives them all. */
  finish(): Model[] {
    for (const { model, schema } of this.#models.values()) model.shape = this.read(schema);
    const models = Array.from(this.#models.values(), ({ model }) => model);
    breakCycles(models);
    return models;
  }

  #referenceTo(schema: Place): Shape {
    const { address } = schema;
    let known = this.#models.get(address);
    if (!known) {
      const name = this.#componentNames.get(address) ?? this.#names.take(pascalCase(labelOf(schema)) || 'Model');
      known = { schema, model: { name, notes: notesOf(schema), shape: unknown } };
      this.#models.set(address, known);
    }
    return { kind: 'reference', model: known.model };
  }

  #ofType(type: string, schema: Place, within: readonly Place[]): Shape {
    if (type === 'string') return stringOf(schema);
    if (type === 'integer' || type === 'number') return numberOf(schema, type === 'integer');
    if (type === 'boolean') return { kind: 'boolean' };
    if (type === 'file') return { kind: 'binary' };
    if (type === 'array') return this.#array(schema);
    if (type === 'object') return this.#object(schema, within);
    this.warnings.add(`${schema.address}: there is no type "${type}", so any value is allowed here.`);
    return unknown;
  }

  #array(schema: Place): Shape {
    const bounds = boundsOn(schema, 'minItems', 'maxItems');
    const listed = schema.has('prefixItems') ? 'prefixItems' : 'items';
    const items = schema
      .get(listed)
      .items()
      .map((item) => this.read(item));
    if (items.length === 0) return { kind: 'array', item: this.read(schema.get('items')), bounds };
    const rest = this.read(schema.get(listed === 'items' ? 'additionalItems' : 'items'));
    const isClosed = rest.kind === 'never' || (bounds.max ?? Infinity) <= items.length;
    return { kind: 'tuple', items, least: bounds.min ?? 0, rest: isClosed ? undefined : rest };
  }

  #object(schema: Place, within: readonly Place[]): Shape {
    const required = new Set(schema.get('required').texts());
    const listed = new Map<string, Place | undefined>(schema.get('properties').entries());
    for (const name of required) {
      // `required` may name a property that another part of an `allOf` declares.
      if (!listed.has(name)) listed.set(name, within.map((outer) => findProperty(outer, name)).find(Boolean));
    }
    const properties = Array.from(listed, ([name, place]) => this.#property(name, place, required.has(name), schema));

    const additional = schema.get('additionalProperties');
    const patterns = schema.get('patternProperties').entries();
    // Names that match no pattern may have any value, unless the schema says otherwise.
    if (patterns.length > 0 && !additional.exists) return objectOf(properties, unknown);
    const open = [additional, ...patterns.map(([, each]) => each)].filter(
      (each) => each.exists && each.value !== false,
    );
    if (open.length > 0) return objectOf(properties, unionOf(open.map((each) => this.read(each))));
    return objectOf(properties, properties.length === 0 ? unknown : undefined);
  }

  /**
   * A property is borrowed when one schema requires it and another declares it. These are the addresses of those being
   * read, which stops the recursion when the property's own schema contains the borrower.
   */
  readonly #borrowing = new Set<string>();

  #property(name: string, place: Place | undefined, isRequired: boolean, owner: Place): Property {
    const isBorrowed = !!place && !owner.get('properties').has(name);
    if (!place || (isBorrowed && this.#borrowing.has(place.address))) return { name, isRequired, shape: unknown };
    if (isBorrowed) this.#borrowing.add(place.address);
    const shape = this.read(place);
    if (isBorrowed) this.#borrowing.delete(place.address);
    const onlyIn = hasFlag(place, 'readOnly') ? 'response' : hasFlag(place, 'writeOnly') ? 'request' : undefined;
    return { name, isRequired, shape, onlyIn, notes: isBorrowed ? {} : notesOf(place) };
  }
}
