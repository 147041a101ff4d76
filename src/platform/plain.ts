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

/** Deeper than any response may be, so data that goes on past this is circular. */
const deepestPlainData = 1000;

/** Whether `value` is made of arrays, plain objects and primitives only, and does not contain itself. */
export function isPlainData(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object' || value === null) return true;
  if (depth > deepestPlainData) return false;
  if (Array.isArray(value)) return value.every((item) => isPlainData(item, depth + 1));
  if (!isPlainObject(value)) return false;
  for (const name in value) if (!isPlainData(value[name], depth + 1)) return false;
  return true;
}

/** Freezes the arrays and plain objects in `value`. A part that is frozen already is not entered. */
export function deepFreeze(value: unknown): void {
  if (!(Array.isArray(value) || isPlainObject(value)) || Object.isFrozen(value)) return;
  for (const part of Object.values(Object.freeze(value))) deepFreeze(part);
}
