import { sizeOf, startOf } from '../../../platform/bodies.ts';
import { inReactNative } from '../../../platform/host.ts';
import { decodeText } from '../formats/charset.ts';
import { hidden } from '../mask.ts';
import type { Redactor } from './redact.ts';

/** A body, made safe and short enough to show. */
export interface BodyPreview {
  /** For `binary` and `multipart`, `text` is a summary. */
  format: 'json' | 'text' | 'multipart' | 'binary';
  text: string;
  /** In bytes. Unknown for a request that is a stream. */
  size: number | undefined;
  truncated: boolean;
}

export interface PreviewOptions {
  headers: Headers;
  redactor: Redactor;
  maxLength: number;
}

const largestListedForm = 2 ** 20;

/** How many bytes a preview needs: four to a character, and enough more to see the whole of a secret at the cut. */
export function bytesNeeded(maxLength: number): number {
  return maxLength * 4 + 8192;
}

/** There is no `content` for a body that cannot be read twice. */
export async function previewRequestBody(
  content: Blob | Uint8Array | undefined,
  options: PreviewOptions,
): Promise<BodyPreview> {
  if (!content) return { format: 'binary', text: '(stream)', size: undefined, truncated: false };
  if (isMultipart(options.headers)) return previewMultipart(content, options);
  return previewBytes(await startOf(content, bytesNeeded(options.maxLength)), sizeOf(content), options);
}

/** `start` is the first part of a body of `size` bytes. */
export function previewBytes(
  start: Uint8Array,
  size: number,
  { headers, redactor, maxLength }: PreviewOptions,
): BodyPreview {
  const source = isMultipart(headers) ? undefined : readableText(start, headers, start.length < size);
  if (source === undefined) {
    const text = `(${size} bytes of ${headers.get('content-type') ?? 'binary data'})`;
    return { format: 'binary', text, size, truncated: false };
  }
  const whole = redactor.values(source);
  const shown = whole.slice(0, maxLength);
  const truncated = whole.length > maxLength || start.length < size;
  return /^\s*(\{\s*["}]|\[\s*([-\d"{[\]]|true|false|null))/.test(shown)
    ? { format: 'json', text: prettyJson(shown, redactor), size, truncated }
    : { format: 'text', text: redactor.text(shown), size, truncated };
}

function isMultipart(headers: Headers): boolean {
  return /^multipart\//i.test(headers.get('content-type') ?? '');
}

function readableText(bytes: Uint8Array, headers: Headers, isCut: boolean): string | undefined {
  if (/^(image\/(?!svg)|audio|video|font)|pdf|zip|octet-stream/i.test(headers.get('content-type') ?? '')) {
    return undefined;
  }
  // The cut may have fallen inside a character.
  for (let dropped = 0; dropped <= (isCut ? 3 : 0); dropped++) {
    try {
      const text = decodeText(bytes.subarray(0, bytes.length - dropped), headers);
      return text.includes('\0') ? undefined : text;
    } catch {
      continue;
    }
  }
  return undefined;
}

async function previewMultipart(
  content: Blob | Uint8Array,
  { headers, redactor, maxLength }: PreviewOptions,
): Promise<BodyPreview> {
  const size = sizeOf(content);
  // React Native's `formData()` reads only URL-encoded forms.
  const isListed = size <= largestListedForm && !inReactNative();
  const form = isListed && (await new Response(content as BodyInit, { headers }).formData().catch(() => undefined));
  if (!form) return { format: 'multipart', text: `(${size} bytes of multipart data)`, size, truncated: false };
  const lines = Array.from(form, ([name, value]) => {
    if (typeof value !== 'string') return `${name}: (${value.name}, ${value.size} bytes of ${value.type})`;
    return `${name}: ${redactor.isSecret(name) ? hidden : redactor.text(value)}`;
  }).join('\n');
  return { format: 'multipart', text: lines.slice(0, maxLength), size, truncated: lines.length > maxLength };
}

const jsonToken = /"[^"\\]*(?:\\.[^"\\]*)*"?|[{}[\],:]|[^\s"{}[\],:]+/g;
const deepestIndent = 20;

/** Indents JSON and hides its secret fields. It works on tokens, so a body that was cut off or has 64-bit ids stays true. */
function prettyJson(source: string, redactor: Redactor): string {
  const tokens = source.match(jsonToken) ?? [];
  let depth = 0;
  let pretty = '';
  const lineBreak = (): string => `\n${'  '.repeat(Math.max(0, Math.min(depth, deepestIndent)))}`;

  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at]!;
    if (opens(token)) {
      depth++;
      pretty += closes(tokens[at + 1]) ? token : token + lineBreak();
    } else if (closes(token)) {
      depth--;
      pretty += opens(tokens[at - 1]) ? token : lineBreak() + token;
    } else if (token === ',') {
      pretty += token + lineBreak();
    } else if (token !== ':') {
      pretty += redactor.text(token);
    } else if (redactor.isSecret(tokens[at - 1]?.slice(1, -1) ?? '')) {
      pretty += `: "${hidden}"`;
      at = endOfValue(tokens, at + 1);
    } else {
      pretty += ': ';
    }
  }
  return pretty;
}

function endOfValue(tokens: string[], start: number): number {
  let depth = 0;
  for (let at = start; at < tokens.length; at++) {
    depth += Number(opens(tokens[at])) - Number(closes(tokens[at]));
    if (depth <= 0) return at;
  }
  return tokens.length;
}

const opens = (token: string | undefined): boolean => token === '{' || token === '[';
const closes = (token: string | undefined): boolean => token === '}' || token === ']';
