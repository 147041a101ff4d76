import type { RawResponse } from '../../errors/request-error.ts';
import { parseUrl } from '../../platform/url.ts';

// A comma or a semicolon may stand inside the brackets and inside quotes.
const link = /<([^<>]*)>((?:"(?:[^"\\]|\\.)*"|[^",<])*)/g;
const parameter = /;\s*([^\s=;"]+)\s*(?:=\s*("(?:[^"\\]|\\.)*"|[^\s;]*))?/g;

function resolve(reference: string, base: string): string | undefined {
  try {
    return parseUrl(reference, base || undefined).href;
  } catch {
    return undefined;
  }
}

/** The value of the first parameter with this name, without its quoting. */
function valueOf(parameters: string, wanted: string): string | undefined {
  for (const [, name = '', value = ''] of parameters.matchAll(parameter)) {
    if (name.toLowerCase() === wanted) return value.replace(/^"|"$|\\(.)/g, '$1');
  }
  return undefined;
}

/** The absolute URLs in a response's `Link` header (RFC 8288), by relation in lower case: `parseLinks(response).next`. */
export function parseLinks({ headers, url }: Pick<RawResponse, 'headers' | 'url'>): Record<string, string | undefined> {
  const links = new Map<string, string>();
  for (const [, reference = '', parameters = ''] of (headers.get('link') ?? '').matchAll(link)) {
    const target = resolve(reference, url);
    // With an anchor, the link starts from another resource.
    if (!target || valueOf(parameters, 'anchor')) continue;
    for (const relation of valueOf(parameters, 'rel')?.toLowerCase().match(/\S+/g) ?? []) {
      if (!links.has(relation)) links.set(relation, target);
    }
  }
  return Object.fromEntries(links);
}
