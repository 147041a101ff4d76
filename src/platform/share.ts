import { isPlainObject } from './plain.ts';

/** Deeper data would overflow the stack in Redux's checks, in DevTools and in `JSON.stringify`. */
const deepestNesting = 500;

/**
 * `next`, with every part that equals its counterpart in `previous` replaced by that counterpart, so that unchanged
 * rows keep their identity. Throws a `RangeError` past `deepestNesting`.
 */
export function share(previous: unknown, next: unknown, depth = 0): unknown {
  if (previous === next || typeof next !== 'object') return next;
  if (depth > deepestNesting) throw new RangeError(`it is nested more than ${deepestNesting} levels deep`);
  if (Array.isArray(next)) return shareItems(Array.isArray(previous) ? previous : undefined, next, depth + 1);
  if (isPlainObject(next)) return shareFields(isPlainObject(previous) ? previous : undefined, next, depth + 1);
  return previous instanceof Date && next instanceof Date && +previous === +next ? previous : next;
}

function shareItems(previous: unknown[] | undefined, next: unknown[], depth: number): unknown {
  let isEqual = previous?.length === next.length;
  let result = next;
  for (let index = 0; index < next.length; index++) {
    const item = share(previous?.[index], next[index], depth);
    isEqual &&= item === previous?.[index];
    if (item === next[index]) continue;
    if (result === next) result = [...next];
    result[index] = item;
  }
  return isEqual ? previous : result;
}

function shareFields(
  previous: Record<string, unknown> | undefined,
  next: Record<string, unknown>,
  depth: number,
): unknown {
  let isEqual = !!previous;
  let result = next;
  // This runs for every field of every answer, so it skips equal values early.
  for (const name in next) {
    const given = next[name];
    if (given !== undefined && given === previous?.[name]) continue;
    const isKnown = !!previous && Object.hasOwn(previous, name);
    const old = isKnown ? previous[name] : undefined;
    const value = share(old, given, depth);
    isEqual &&= isKnown && value === old;
    if (value === given) continue;
    if (result === next) result = { ...next };
    result[name] = value;
  }
  return isEqual && haveSameKeys(previous!, next) ? previous : result;
}

/** The order counts too: a server may sort an object's keys, and a component lists them in that order. */
function haveSameKeys(previous: object, next: object): boolean {
  const names = Object.keys(previous);
  let index = 0;
  for (const name in next) if (name !== names[index++]) return false;
  return index === names.length;
}

/** As `share`, for the app's own values, which may be circular. */
export function shareIfPossible(previous: unknown, next: unknown): unknown {
  try {
    return previous === undefined ? next : share(previous, next);
  } catch {
    return next;
  }
}
