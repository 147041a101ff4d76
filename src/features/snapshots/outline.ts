import type { Declaration } from '../../endpoint/endpoint.ts';
import { digest } from '../../endpoint/fingerprint.ts';
import type { Schema } from '../../endpoint/schema.ts';
import { isThenable } from '../../errors/reporter.ts';
import { shareIfPossible } from '../../platform/share.ts';

/** Libraries whose schemas show their whole structure in their properties. `typed()` has none to show. */
const readableVendors = ['zod', 'valibot', 'wirechart'];

/** Properties that change while a schema is used, or whose value may be random. */
const unsteady = /^(?:~|_cached|_zod|default|fallback|catchValue)/;

/**
 * A digest of the schema's structure, literals and checks included. Gives nothing if that cannot be read: for another
 * library's schema, and for a lazy one, which is only a function until it is used.
 */
export function outlineOf(schema: Schema): string | undefined {
  if (!readableVendors.includes(schema['~standard'].vendor)) return undefined;
  const seen = new Set<unknown>();
  let isReadable = true;

  function read(field: string, given: unknown): unknown {
    if (unsteady.test(field)) return undefined;
    // Zod 3 keeps an object's fields behind this function.
    const value: unknown = field === 'shape' && typeof given === 'function' ? given() : given;
    if (field === 'getter') isReadable = false;
    if (typeof value === 'bigint' || value instanceof RegExp) return String(value);
    if (typeof value !== 'object' || value === null) return typeof value === 'function' ? undefined : value;
    if (seen.has(value)) return 0;
    seen.add(value);
    return value;
  }

  const text = JSON.stringify(schema, read);
  return isReadable ? digest(text) : undefined;
}

/** Whether the endpoint could have given this data: its schema takes the data, and gives it back as it is. */
export function couldGive({ response, transform }: Declaration, data: unknown): boolean {
  if (!response || transform) return false;
  try {
    const result = response['~standard'].validate(data);
    if (!isThenable(result)) return !result.issues && shareIfPossible(data, result.value) === data;
    result.then(undefined, () => {});
  } catch {
    // The schema's own code did not expect such data.
  }
  return false;
}
