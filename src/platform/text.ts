/** It keeps nothing from one text to the next, so all can share it. */
let decoder: TextDecoder | undefined;

/** Throws if the bytes are not valid UTF-8. Without Expo, React Native 0.86 has no `TextDecoder`. */
export function decodeUtf8(bytes: Uint8Array): string {
  if (typeof TextDecoder === 'function') return (decoder ??= new TextDecoder('utf-8', { fatal: true })).decode(bytes);
  // A call takes a limited number of arguments.
  const sliceLength = 8192;
  let latin1 = '';
  for (let start = 0; start < bytes.length; start += sliceLength) {
    latin1 += String.fromCharCode(...bytes.subarray(start, start + sliceLength));
  }
  // Percent escapes are UTF-8 too, and the engine has a strict decoder for those.
  const escaped = latin1.replace(/[%\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`);
  return decodeURIComponent(escaped).replace(/^\ufeff/, '');
}
