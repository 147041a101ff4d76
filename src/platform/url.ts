import { inReactNative } from './host.ts';

// React Native's `URL` only joins strings and guesses at their parts, and its `URLSearchParams` cuts a value at "=".
// There, this file reads http(s) URLs itself. What it gives is spelled out in full, so the network sees the same host.

/** The part of `URL` that works everywhere. */
export interface Url extends Readonly<Pick<URL, 'href' | 'origin' | 'protocol' | 'username' | 'password' | 'hash'>> {
  search: string;
}

/** Throws if the URL is malformed. In React Native it must also be http(s), with an ASCII host and no password. */
export function parseUrl(text: string, base?: string): Url {
  return inReactNative() ? resolve(text, base === undefined ? undefined : resolve(base)) : new URL(text, base);
}

/** The fields of a query string or a form. */
export function parseQuery(text: string): [name: string, value: string][] {
  if (!inReactNative()) return [...new URLSearchParams(text)];
  const pairs = text.replace(/^\?/, '').replaceAll('+', ' ').split('&').filter(Boolean);
  return pairs.map((pair) => {
    const [name = '', ...value] = pair.split('=').map(decodeIfValid);
    return [name, value.join('=')];
  });
}

/** Whether a response came from another URL than was asked for. A native network stack may escape more characters. */
export function isOtherUrl(answered: string | undefined, asked: string): boolean {
  const plain = (url: string): string => decodeIfValid(url.replace(/#.*/, ''));
  return !!answered && plain(answered) !== plain(asked);
}

function decodeIfValid(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** RFC 3986, appendix B. */
const parts = /^(?:([a-z][a-z\d+.-]*):)?(?:\/\/([^/?#]*))?([^?#]*)(\?[^#]*)?(#.*)?$/i;
const plainOrigin = /^https?:\/\/([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/;

/** RFC 3986, section 5.2. */
function resolve(reference: string, base?: Url & { path: string }): Url & { path: string } {
  // Escaping comes first, so that a backslash or a space cannot be read in two ways.
  const escaped = reference.trim().replace(/[^\w.~:/?#[\]@!$&'()*+,;=%-]+/g, encodeURIComponent);
  const [, scheme, authority, ownPath = '', query, hash = ''] = parts.exec(escaped) ?? [];
  const protocol = scheme ? `${scheme.toLowerCase()}:` : (base?.protocol ?? '');
  const from = scheme || authority !== undefined ? undefined : base;
  const named = `${protocol}//${authority?.toLowerCase() ?? ''}`;
  const origin = from?.origin ?? named.replace(protocol === 'https:' ? /:443$/ : /:80$/, '');
  if (!plainOrigin.test(origin)) throw new TypeError('Invalid URL');

  const isRelative = from && !ownPath.startsWith('/');
  const merged = isRelative ? (ownPath ? from.path.replace(/[^/]*$/, '') + ownPath : from.path) : ownPath;
  const path = withoutDotSegments(merged);
  let search = query ?? (from && !ownPath ? from.search : '');
  return {
    protocol,
    origin,
    username: '',
    password: '',
    path,
    hash,
    get search() {
      return search;
    },
    set search(text) {
      search = text && `?${text}`;
    },
    get href() {
      return origin + path + search + hash;
    },
  };
}

function withoutDotSegments(path: string): string {
  const segments = path.split('/').slice(1);
  const kept: string[] = [];
  segments.forEach((segment, index) => {
    const dots = segment.replace(/%2e/gi, '.');
    if (dots === '..') kept.pop();
    if (dots !== '.' && dots !== '..') kept.push(segment);
    else if (index === segments.length - 1) kept.push('');
  });
  return `/${kept.join('/')}`;
}
