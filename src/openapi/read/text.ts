import { decodeText } from '../../sources/http/formats/charset.ts';
import { Problem } from './problem.ts';

const legacyDefault = 'windows-1252';

/** A spec starts with an ASCII character, so without a byte-order mark its zero bytes tell the encoding (YAML 1.2, 5.2). */
function wideEncodingOf([first, second, third]: Uint8Array): string | undefined {
  if (first === 0) return second === 0 ? 'utf-32be' : 'utf-16be';
  if (second === 0) return third === 0 ? 'utf-32le' : 'utf-16le';
  return undefined;
}

function decodeAs(charset: string, bytes: Uint8Array): string | undefined {
  try {
    // A byte-order mark overrides the charset.
    return decodeText(bytes, new Headers({ 'content-type': `text/plain; charset=${charset}` }));
  } catch {
    return undefined;
  }
}

/** The text of a file. `legacy` is the encoding to use if it is not Unicode. Without one, a guess is made and `warn` is told. */
export function decodeFile(
  file: string,
  bytes: Uint8Array,
  legacy: string | undefined,
  warn: (text: string) => void,
): string {
  const text = decodeAs(wideEncodingOf(bytes) ?? 'utf-8', bytes) ?? decodeLegacy();
  // Tools that add a mark to a file that has one leave two. Old Macs end a line with CR alone.
  return text.replace(/^\ufeff+/, '').replace(/\r\n?/g, '\n');

  function decodeLegacy(): string {
    const charset = legacy ?? legacyDefault;
    const decoded = /^[\w:.-]+$/.test(charset) ? decodeAs(charset, bytes) : undefined;
    if (decoded === undefined) throw new Problem(`${file}: it is neither Unicode nor ${charset}. Save it as UTF-8.`);
    if (legacy) return decoded;
    const lines = new TextDecoder().decode(bytes).split('\n');
    const line = lines.findIndex((each) => each.includes('\ufffd')) + 1;
    warn(`${file}:${line}: this is not UTF-8, so the file was read as ${charset}. If that is wrong, give --encoding.`);
    return decoded;
  }
}
