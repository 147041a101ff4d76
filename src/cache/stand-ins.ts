import { isPlainObject } from '../platform/plain.ts';

type Fields = Record<string, unknown>;

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** Whether a platform type with hidden state is copied by giving it to its own constructor. */
function isCopiedByConstructor(value: object): boolean {
  return value instanceof Date || value instanceof URL || value instanceof URLSearchParams || value instanceof Headers;
}

/** Whether it is of a type that the platform provides, such as `Blob` or `Temporal.Instant`. */
function isPlatformType(value: object): boolean {
  return value instanceof RegExp || (Symbol.toStringTag in value && Object.keys(value).length === 0);
}

/** What an object holds, as a list. Two objects of one type are equal if their lists are. */
function contentsOf(value: object): readonly unknown[] | Uint8Array {
  if (value instanceof Date) return [value.getTime()];
  if (value instanceof URL) return [value.href];
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (value instanceof Map || value instanceof URLSearchParams || value instanceof Headers) return [...value].flat();
  if (value instanceof Set || Array.isArray(value)) return [...(value as Iterable<unknown>)];
  return Object.entries(value).flat();
}

/** A copy has its own stand-in for each method, which is no change. */
const isSamePart = (one: unknown, other: unknown): boolean =>
  Object.is(one, other) || (typeof one === 'function' && typeof other === 'function');

/** Replaces each value in an object, a Map or a Set with what `replace` gives for it. */
function replaceValues(container: object, replace: (value: unknown) => unknown): void {
  if (container instanceof Map) {
    for (const [key, value] of container) container.set(key, replace(value));
  } else if (container instanceof Set) {
    const items = [...container].map(replace);
    container.clear();
    for (const item of items) container.add(item);
  } else if (!ArrayBuffer.isView(container)) {
    for (const [name, value] of Object.entries(container)) {
      const replacement = replace(value);
      if (replacement !== value) Reflect.defineProperty(container, name, { value: replacement });
    }
  }
}

/** The names of the getters that work on `original` but not on `copy`, because they read a `#private` field. */
function privateGetters(original: object, copy: object): string[] {
  const names: string[] = [];
  for (let type = Object.getPrototypeOf(copy); type && type !== Object.prototype; type = Object.getPrototypeOf(type)) {
    for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(type))) {
      if ('get' in descriptor && throwsOn(copy, name) && !throwsOn(original, name)) names.push(name);
    }
  }
  return names;
}

function throwsOn(value: object, getter: string): boolean {
  try {
    Reflect.get(value, getter);
    return false;
  } catch {
    return true;
  }
}

/** A method such as `toggle = () => …` is tied to the original. For each call, the original borrows the copy's fields. */
function redirectArrowMethods(original: Fields, copy: Fields): void {
  for (const [name, method] of Object.entries(copy)) {
    if (typeof method !== 'function') continue;
    function redirected(this: Fields, ...given: unknown[]): unknown {
      const own = { ...original };
      try {
        return Reflect.apply(method as () => unknown, Object.assign(original, this), given);
      } finally {
        Object.assign(this, original);
        Object.assign(original, own);
      }
    }
    copy[name] = redirected;
  }
}

/** Deep copies of data of any type, for one recipe to work on. */
export class StandIns {
  readonly #copies = new Map<object, object>();
  readonly #originals = new Map<object, object>();
  readonly #restored = new Map<object, object>();
  readonly #readOnly = new Set<object>();
  /** Whether a Map or a Set has been copied. */
  hasCollections = false;

  copy(value: unknown): unknown {
    if (!isObject(value)) return value;
    const known = this.#copies.get(value);
    if (known) return known;
    const copy = this.#copyTopLevel(value);
    if (copy === value) return value;

    this.#copies.set(value, copy);
    this.#originals.set(copy, value);
    replaceValues(copy, (part) => this.copy(part));
    const isAppsInstance = !isPlainObject(value) && !Array.isArray(value) && !isPlatformType(value);
    if (!isAppsInstance) return copy;
    redirectArrowMethods(value as Fields, copy as Fields);
    this.#guardPrivateState(value, copy);
    return copy;
  }

  /** `value`, with the original in place of each copy that the recipe has not changed. */
  restoreUnchanged(value: unknown): unknown {
    if (!isObject(value)) return value;
    const known = this.#restored.get(value);
    if (known) return known;
    // Noted first, so that circular data does not lead back here.
    this.#restored.set(value, value);
    replaceValues(value, (part) => this.restoreUnchanged(part));

    const original = this.#originals.get(value);
    if (!original) return value;
    const [before, after] = [contentsOf(original), contentsOf(value)];
    const isUnchanged = before.length === after.length && before.every((part, index) => isSamePart(part, after[index]));
    if (!isUnchanged && !this.#readOnly.has(value)) return value;
    this.#restored.set(value, original);
    return original;
  }

  #copyTopLevel(value: object): object {
    if (Array.isArray(value)) return value.slice() as unknown[];
    if (value instanceof Map || value instanceof Set) {
      this.hasCollections = true;
      return Object.setPrototypeOf(
        value instanceof Map ? new Map(value) : new Set(value),
        Object.getPrototypeOf(value),
      );
    }
    if (isCopiedByConstructor(value)) return Reflect.construct(value.constructor, [value]) as object;
    if (value instanceof ArrayBuffer) return value.slice(0);
    if (value instanceof DataView) return new DataView(value.buffer.slice(0), value.byteOffset, value.byteLength);
    // The `slice` of Node's Buffer shares its memory, so the one that all typed arrays inherit is called.
    if (ArrayBuffer.isView(value)) return Uint8Array.prototype.slice.call(value);
    // The platform's other types that can be data have nothing that a recipe could change.
    if (!isPlainObject(value) && isPlatformType(value)) return value;
    return Object.setPrototypeOf({ ...value }, Object.getPrototypeOf(value));
  }

  /** Private fields cannot be copied. The copy shows their values and is frozen, so a recipe must replace it whole. */
  #guardPrivateState(original: object, copy: object): void {
    const names = privateGetters(original, copy);
    if (names.length === 0 && !String(original.constructor).includes('this.#')) return;
    for (const name of names) Object.defineProperty(copy, name, { value: this.copy((original as Fields)[name]) });
    this.#readOnly.add(Object.freeze(copy));
  }
}
