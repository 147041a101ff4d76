import { inReactNative } from '../../../platform/host.ts';
import { decodeUtf8 } from '../../../platform/text.ts';

const byteOrderMarks = [
  { mark: [0xef, 0xbb, 0xbf], charset: 'utf-8' },
  { mark: [0xff, 0xfe, 0, 0], charset: 'utf-32le' },
  { mark: [0, 0, 0xfe, 0xff], charset: 'utf-32be' },
  { mark: [0xff, 0xfe], charset: 'utf-16le' },
  { mark: [0xfe, 0xff], charset: 'utf-16be' },
];

// Java and Windows servers use these names, of which `TextDecoder` knows only some.
const codePages: Record<string, string> = { 932: 'sjis', 936: 'gbk', 949: 'euc-kr', 950: 'big5' };

/** Decodes by the byte-order mark, or else the declared charset, or else as UTF-8. It throws rather than garble. */
export function decodeText(bytes: Uint8Array, headers: Headers): string {
  const type = headers.get('content-type')?.toLowerCase() ?? '';
  const marked = byteOrderMarks.find(({ mark }) => mark.every((byte, index) => bytes[index] === byte));
  const declared = marked?.charset ?? charsetIn(type, !bytes[0]);
  // JSON is UTF-8 by definition (RFC 8259), so a label that means nothing does not keep it from being read.
  const charset = declared && (!type.includes('json') || isKnown(declared)) ? declared : 'utf-8';
  if (inReactNative() && !isKnown(charset)) {
    throw new TypeError(`this platform cannot decode ${charset.toUpperCase()}. Have the server send UTF-8`);
  }
  try {
    // UTF-16 that holds only ASCII would pass for UTF-8 with a NUL beside each letter.
    if (!declared && (bytes[0] === 0 || bytes[1] === 0)) throw new TypeError();
    if (charset.startsWith('utf-32')) return decodeUtf32(bytes, charset.endsWith('le'));
    if (charset === 'utf-8') return decodeUtf8(bytes);
    const decoder = new TextDecoder(charset, { fatal: true });
    // Unless it streams, Node 20 reads windows-1252 as Latin-1 and loses the euro sign and curly quotes.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new TypeError(`it is not valid ${charset.toUpperCase()}. The server must declare a true and known charset`);
  }
}

function charsetIn(type: string, startsWithZero: boolean): string | undefined {
  return (
    type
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
