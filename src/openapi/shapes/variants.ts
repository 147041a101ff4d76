import type { Names } from '../names.ts';
import { withOverrides } from './overrides.ts';
import { intersectionOf, mapParts, objectOf, text, unknown, visit, type Model, type Shape } from './shape.ts';

/** Where a shape is used. An `upload` is a request that can hold files. */
export type Use = 'response' | 'request' | 'upload';

const suffixes = { response: '', request: 'Input', upload: 'Upload' };

/** Makes the form that a shape has for each use. A model gets a second name only where the use makes a difference. */
export class Variants {
  readonly #names: Names;
  readonly #withFiles: Set<Model>;
  readonly #withOneWayFields: Set<Model>;
  readonly #made = new Map<string, { variant: Model; original: Model; use: Use }>();
  /** The intersections that are being written out. One that contains itself is written out only once. */
  readonly #overriding = new Set<Shape>();

  constructor(models: readonly Model[], names: Names) {
    this.#names = names;
    this.#withFiles = holding(models, ({ kind }) => kind === 'binary');
    this.#withOneWayFields = holding(
      models,
      (shape) => shape.kind === 'object' && shape.properties.some(({ onlyIn }) => onlyIn),
    );
  }

  of(shape: Shape, use: Use): Shape {
    if (shape.kind === 'binary') return use === 'upload' ? { kind: 'blob' } : text;
    if (shape.kind === 'reference') return { kind: 'reference', model: this.#variantOf(shape.model, use) };
    if (shape.kind === 'intersection' && !this.#overriding.has(shape)) return this.#overridden(shape, use);
    const direction = use === 'response' ? 'response' : 'request';
    const kept =
      shape.kind === 'object'
        ? objectOf(
            shape.properties.filter(({ onlyIn = direction }) => onlyIn === direction),
            shape.rest,
          )
        : shape;
    return mapParts(kept, (part) => this.of(part, use));
  }

  /** The models that have been asked for, and those that they refer to, by name. */
  finish(): Model[] {
    for (const { variant, original, use } of this.#made.values()) variant.shape = this.of(original.shape, use);
    return Array.from(this.#made.values(), ({ variant }) => variant).sort((one, other) =>
      one.name < other.name ? -1 : 1,
    );
  }

  #overridden(shape: Shape & { members: Shape[] }, use: Use): Shape {
    this.#overriding.add(shape);
    const members = withOverrides(shape.members).map((member) => this.of(member, use));
    this.#overriding.delete(shape);
    return intersectionOf(members);
  }

  #variantOf(original: Model, wanted: Use): Model {
    let use = wanted;
    if (use === 'upload' && !this.#withFiles.has(original)) use = 'request';
    if (use === 'request' && !this.#withOneWayFields.has(original)) use = 'response';
    const key = `${use} ${original.name}`;
    let made = this.#made.get(key);
    if (!made) {
      const name = use === 'response' ? original.name : this.#names.take(original.name + suffixes[use]);
      made = { original, use, variant: { name, notes: original.notes, shape: unknown } };
      this.#made.set(key, made);
    }
    return made.variant;
  }
}

/** The models that hold such a shape, themselves or through others. */
function holding(models: readonly Model[], test: (shape: Shape) => boolean): Set<Model> {
  const found = new Set<Model>();
  const referrers = new Map(models.map((model) => [model, new Set<Model>()]));
  for (const model of models) {
    visit(model.shape, (shape) => {
      if (shape.kind === 'reference') referrers.get(shape.model)?.add(model);
      else if (test(shape)) found.add(model);
    });
  }
  for (const model of found) for (const referrer of referrers.get(model) ?? []) found.add(referrer);
  return found;
}
