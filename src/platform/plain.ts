export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** A copy of the arrays and plain objects in `value`, with everything else passed through `leaf`. */
export function mapLeaves<Value>(value: Value, leaf: (value: unknown) => unknown): Value {
  if (Array.isArray(value)) return value.map((item: unknown) => mapLeaves(item, leaf)) as Value;
  if (!isPlainObject(value)) return leaf(value) as Value;
  // Spreading makes `__proto__` an own key, so assigning to it below sets no prototype.
  const copy: Record<string, unknown> = { ...value };
  for (const name in copy) copy[name] = mapLeaves(copy[name], leaf);
  return copy as Value;
}
