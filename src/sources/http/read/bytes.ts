export const defaultMaxResponseSize: number = 64 * 2 ** 20;

/** The whole body, or nothing as soon as it is known to be over `limit`, in which case the connection is closed. */
export async function readBytes(
  response: Response,
  limit: number,
  signal: AbortSignal,
): Promise<Uint8Array | undefined> {
  // React Native's responses have no stream, and arrive whole.
  if (!response.body) {
    const whole = new Uint8Array(await response.arrayBuffer());
    return whole.length > limit ? undefined : whole;
  }
  const reader = response.body.getReader();
  const close = (): void => void reader.cancel().catch(() => {});
  // A body that an interceptor or a custom `fetch` made knows nothing of the signal.
  signal.addEventListener('abort', close);
  let isWhole = false;
  try {
    if (Number(response.headers.get('content-length')) > limit) return undefined;
    const chunks: Uint8Array[] = [];
    let size = 0;
    for (let chunk; !signal.aborted && (chunk = (await reader.read()).value); chunks.push(chunk)) {
      if ((size += chunk.length) > limit) return undefined;
    }
    signal.throwIfAborted();
    isWhole = true;
    // A lone chunk is kept as it is, unless it is a window on a buffer that holds other bytes too.
    const [first] = chunks;
    return first?.length === size && first.buffer.byteLength === size ? first : concatenate(chunks);
  } finally {
    signal.removeEventListener('abort', close);
    if (!isWhole) close();
  }
}

export function concatenate(chunks: Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let at = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}
