import { inReactNative } from '../../../platform/host.ts';
import { decodeUtf8 } from '../../../platform/text.ts';

const byteOrderMarks: [start: string, charset: string][] = [
  ['239,187,191,', 'utf-8'],
  ['255,254,0,0,', 'utf-32le'],
  ['0,0,254,255,', 'utf-32be'],
  ['255,254,', 'utf-16le'],
  ['254,255,', 'utf-16be'],
];

// Java and Windows servers use these names, of which `TextDecoder` knows only some.
const codePages: Record<string, string> = { 932: 'sjis', 936: 'gbk', 949: 'euc-kr', 950: 'big5' };

/** Decodes by the byte-order mark, or else the declared charset, or else as UTF-8. It throws rather than garble. */
export function decodeText(bytes: Uint8Array, headers: Headers): string {
  const start = `${bytes.subarray(0, 4).join()},`;
  const declared = byteOrderMarks.find(([mark]) => start.startsWith(mark))?.[1] ?? charsetIn(headers, !bytes[0]);
  // JSON is UTF-8 by definition (RFC 8259), so a label that means nothing does not keep it from being read.
  const isJson = /json/i.test(headers.get('content-type') ?? '');
  const charset = declared && (!isJson || isKnown(declared)) ? declared : 'utf-8';
  if (inReactNative() && !isKnown(charset)) {
    throw new TypeError(`this platform cannot decode ${charset.toUpperCase()}. Have the server send UTF-8`);
  }
  try {
    // UTF-16 that holds only ASCII would pass for UTF-8 with a NUL beside each letter.
    if (!declared && bytes.subarray(0, 2).includes(0)) throw new TypeError();
    if (charset.startsWith('utf-32')) return decodeUtf32(bytes, charset.endsWith('le'));
    if (charset === 'utf-8') return decodeUtf8(bytes);
    const decoder = new TextDecoder(charset, { fatal: true });
    // Unless it streams, Node 20 reads windows-1252 as Latin-1 and loses the euro sign and curly quotes.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new TypeError(`it is not valid ${charset.toUpperCase()}. The server must declare a true and known charset`);
  }
}

function charsetIn(headers: Headers, startsWithZero: boolean): string | undefined {
  return (
    headers
      .get('content-type')
      ?.toLowerCase()
      .match(/;\s*charset\s*=\s*["']?([\w:.-]+)/)?.[1]
      // MySQL's names for UTF-8, such as `utf8mb4`, find their way into headers.
      ?.replace(/^utf[-_]?8.*/, 'utf-8')
      .replace(/^utf-(16|32)$/, startsWithZero ? '$&be' : '$&le')
      .replace(/^(?:cp|ms|windows)-?(\d+)$/, (label, page: string) => codePages[page] ?? label)
  );
}

function isKnown(charset: string): boolean {
  try {
    return /^utf-(8|32)/.test(charset) || !!new TextDecoder(charset);
  } catch {
    return false;
  }
}

// `TextDecoder` has no UTF-32.
function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = '';
  for (let at = 0; at < bytes.length; at += 4) text += String.fromCodePoint(view.getUint32(at, littleEndian));
  return text.replace(/^\ufeff/, '');
}
