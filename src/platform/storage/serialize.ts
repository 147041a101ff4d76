import { stringify } from 'devalue';

type Reducers = Record<string, (value: unknown) => unknown>;

const viewTypes = [
  'DataView',
  'Int8Array',
  'Uint8Array',
  'Uint8ClampedArray',
  'Int16Array',
  'Uint16Array',
  'Int32Array',
  'Uint32Array',
  'Float16Array',
  'Float32Array',
  'Float64Array',
  'BigInt64Array',
  'BigUint64Array',
];

/** The view's own bytes, if it is of this type and its buffer holds more. */
function ownBytes(value: unknown, type: string): ArrayBufferLike | undefined {
  if (!ArrayBuffer.isView(value) || Reflect.get(value, Symbol.toStringTag) !== type) return undefined;
  const { buffer, byteOffset, byteLength } = value;
  return byteLength < buffer.byteLength ? buffer.slice(byteOffset, byteOffset + byteLength) : undefined;
}

/**
 * The value as text that devalue's `parse` reads. devalue would write the whole buffer behind a view, which may be
 * large and, in Node's shared pool, may hold secrets. A reducer named as the view's type gives the same format.
 */
export function serialize(value: unknown, reducers?: Reducers): string {
  const forViews = viewTypes.map((type) => [type, (part: unknown) => ownBytes(part, type)]);
  return stringify(value, { ...(Object.fromEntries(forViews) as Reducers), ...reducers });
}
