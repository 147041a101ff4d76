import { isSecretName } from '../../../platform/secrets.ts';
import { parseQuery, parseUrl } from '../../../platform/url.ts';
import { hidden, maskValues } from '../mask.ts';
import type { Exchange } from '../send/intercept.ts';

/** Hides credentials, both by the name they go under and wherever their values turn up. */
export interface Redactor {
  isSecret(name: string): boolean;
  /** Hides the values of the request's credentials and of the sessions' tokens. */
  values(text: string): string;
  /** Also hides what follows a secret's name in a URL, a form, XML or prose. */
  text(text: string): string;
  headers(headers: Headers): [name: string, value: string][];
}

/** `names` are secret besides the usual ones, and `false` hides nothing. */
export function createRedactor(
  { call, prepared }: Exchange,
  request: Request,
  names: readonly string[] | false = [],
): Redactor {
  const extra = [...(names || []), prepared.credential?.name].map((name) => name?.toLowerCase());
  const isSecret = (name: string): boolean => !!names && (isSecretName(name) || extra.includes(name.toLowerCase()));
  const sent = [...request.headers, ...parseQuery(parseUrl(request.url).search)];
  const secrets = [...prepared.secrets(), ...sent.flatMap(([name, value]) => (isSecret(name) ? value : []))];
  const values = (source: string): string => (names ? maskValues(call.redact?.(source) ?? source, secrets) : source);
  const text = (source: string): string =>
    maskFields(values(source), isSecret).replace(parameterValue, (value) => (hasSecretInside(value) ? hidden : value));
  const hasSecretInside = (value: string): boolean => {
    const [, decoded] = parseQuery(`v=${value}`)[0]!;
    return maskFields(decoded, isSecret) !== decoded && !value.includes(hidden);
  };
  return {
    isSecret,
    values,
    text,
    headers: (headers) => Array.from(headers, ([name, value]) => [name, isSecret(name) ? hidden : text(value)]),
  };
}

// It may be a whole URL or JSON text, percent-encoded.
const parameterValue = /(?<==)[^&=\s"<>]+/g;
// `name=`, `name":` and `<name>`. A form spells `user[password]` with `%5B` and `%5D`.
const fieldStart = /(?<![\w-])([\w-]+)(?:\]|%5D)*(=|\\?"\s*:\s*)|<(?:[\w-]+:)?([\w-]+)(?:\s[^<>]*)?>/g;
const valueAfter = {
  equals: /"[^"]*"?|'[^']*'?|[^&\s"<>]*/y,
  colon: /\\"[^\\]*(?:\\")?|"(?:[^"\\]|\\.)*"?|[^,}\s]*/y,
  tag: /\s*<!\[CDATA\[[^]*?(?:\]\]>|$)|[^<]*/y,
};

/** Hides the value after each secret name in a URL, a form, JSON or XML. */
export function maskFields(text: string, isSecret: (name: string) => boolean): string {
  let masked = '';
  let done = 0;
  for (const { 0: start, 1: name, 2: sign, 3: tag, index } of text.matchAll(fieldStart)) {
    if (index < done) continue;
    const end = index + start.length;
    // A tag's attributes are fields too.
    masked += text.slice(done, index) + (tag ? `<${maskFields(start.slice(1), isSecret)}` : start);
    done = end;
    if (!isSecret((name ?? tag)!)) continue;
    const value = new RegExp(valueAfter[tag ? 'tag' : sign === '=' ? 'equals' : 'colon']);
    value.lastIndex = end;
    const length = value.exec(text)?.[0].length ?? 0;
    if (length) masked += hidden;
    done += length;
  }
  return masked + text.slice(done);
}
