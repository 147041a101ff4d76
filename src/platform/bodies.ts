import { inReactNative } from './host.ts';
import { isPlainObject } from './plain.ts';

// React Native has files that are only an address, blobs that cannot be made from bytes, and without Expo no streams.

/** A file as React Native's pickers give it. Only the native network stack can read it. */
export interface NativeFile {
  uri: string;
  name?: string;
  type?: string;
}

/** Whether the value names a file on the device. With `mayBeRemote`, so does any `uri` that has a name and a media type. */
export function isNativeFile(value: unknown, mayBeRemote = false): value is NativeFile {
  if (!inReactNative() || !isPlainObject(value) || typeof value.uri !== 'string') return false;
  const { uri, name, type } = value;
  if (/^(\/|(file|content|ph|assets-library|blob|data):)/i.test(uri)) return !!(name ?? type) || mayBeRemote;
  return mayBeRemote && typeof name === 'string' && typeof type === 'string' && type.includes('/');
}

/** Whether only React Native's `XMLHttpRequest` can send this body. Expo's `fetch` refuses it. */
export const hasNativeFiles = (body: unknown): boolean =>
  inReactNative() && (body instanceof FormData || isNativeFile(body));

export const isStream = (value: unknown): value is ReadableStream =>
  typeof ReadableStream === 'function' && value instanceof ReadableStream;

/** Without Expo, React Native's `FormData` cannot be iterated. */
export function entriesOfForm(form: FormData): [name: string, value: unknown][] {
  if (Symbol.iterator in form) return [...form];
  return (form as { _parts: [string, unknown][] })._parts.map(([name, value]) => [name, value]);
}

/** A request's body, in a form that can be sent any number of times. This uses the request up. */
export async function takeBody(request: Request): Promise<BodyInit | undefined> {
  // React Native's `Request` keeps the body as it was given, and could not turn every kind into a blob.
  if ('_bodyInit' in request) return (request._bodyInit as BodyInit | null) ?? undefined;
  const blob = await request.blob();
  return blob.size ? blob : undefined;
}

/** The body as something with a size, unless it is a stream or holds native files. */
export function contentOf(body: BodyInit): Blob | Uint8Array | undefined {
  if (isStream(body) || hasNativeFiles(body)) return undefined;
  if (typeof body === 'string') return new TextEncoder().encode(body);
  if (ArrayBuffer.isView(body)) return new Uint8Array(body.buffer, body.byteOffset, body.byteLength);
  return body instanceof ArrayBuffer ? new Uint8Array(body) : new Blob([body as BlobPart]);
}

export const sizeOf = (content: Blob | Uint8Array): number => ('size' in content ? content.size : content.length);

/** The first `length` bytes. React Native's `Blob` has no `arrayBuffer`, but a `Response` can read it. */
export async function startOf(content: Blob | Uint8Array, length: number): Promise<Uint8Array> {
  if (!('size' in content)) return content.subarray(0, length);
  return new Uint8Array(await new Response(content.slice(0, Math.min(length, content.size))).arrayBuffer());
}
