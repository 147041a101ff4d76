import { intersectionOf, mapParts, unionOf, unknown, type Model, type Shape } from './shape.ts';

// A model may refer to itself from inside an object or a list. If it does so directly, through unions and
// intersections alone, the compiler refuses it and a check would never end.

const isDirect = (shape: Shape): shape is Shape & { members: Shape[] } =>
  shape.kind === 'union' || shape.kind === 'intersection';

function directModels(shape: Shape): Model[] {
  if (shape.kind === 'reference') return [shape.model];
  return isDirect(shape) ? shape.members.flatMap(directModels) : [];
}

function leadsTo(shape: Shape, goal: Model): boolean {
  const found = new Set(directModels(shape));
  for (const model of found) for (const next of directModels(model.shape)) found.add(next);
  return found.has(goal);
}

/**
 * The usual cycle is a parent that is one of its children, each of which extends the parent. A child then gets what the
 * parent says besides its choice of children. Any other cycle says nothing, and is cut.
 */
export function breakCycles(models: readonly Model[]): void {
  const originals = new Map(models.map((model) => [model, model.shape]));

  /** What the shape says apart from the alternatives that lead to `child`. */
  function inheritance(shape: Shape, child: Model, seen: ReadonlySet<Model>): Shape {
    if (!leadsTo(shape, child)) return shape;
    if (shape.kind === 'intersection') return mapParts(shape, (part) => inheritance(part, child, seen));
    if (shape.kind !== 'reference' || seen.has(shape.model)) return unknown;
    return inheritance(originals.get(shape.model) as Shape, child, new Set([...seen, shape.model]));
  }

  function withoutParents(shape: Shape, child: Model): Shape {
    if (shape.kind === 'union') return unionOf(shape.members.map((member) => withoutParents(member, child)));
    if (shape.kind !== 'intersection') return shape;
    return intersectionOf(
      shape.members.map((part) => (part.kind === 'reference' ? inheritance(part, child, new Set([child])) : part)),
    );
  }

  function cut(shape: Shape, model: Model, replacement: Shape): Shape {
    if (shape.kind === 'reference') return leadsTo(shape, model) ? replacement : shape;
    return isDirect(shape)
      ? mapParts(shape, (part) => cut(part, model, shape.kind === 'union' ? { kind: 'never' } : unknown))
      : shape;
  }

  const cyclic = models.filter((model) => leadsTo(model.shape, model));
  const mended = cyclic.map((model) => withoutParents(model.shape, model));
  cyclic.forEach((model, index) => (model.shape = mended[index] as Shape));
  for (const model of cyclic) model.shape = cut(model.shape, model, unknown);
}
