import { placeholder } from '../../../endpoint/route.ts';
import { parseQuery, parseUrl, type Url } from '../../../platform/url.ts';
import type { HttpCall } from '../call.ts';
import { refuse } from '../failures.ts';
import { keepEncoded, textOf } from './fields.ts';

const host: Partial<Pick<Window, 'document' | 'location'>> = globalThis;

/** Nothing for a URL that is malformed, is not http(s), or has a password in it, which `fetch` would quote in an error. */
export function httpUrl(text: string, base?: string): Url | undefined {
  try {
    const url = parseUrl(text, base);
    return /^https?:$/.test(url.protocol) && !url.username && !url.password ? url : undefined;
  } catch {
    return undefined;
  }
}

/** Where the call goes, before its query parameters, and which origins may see the client's credentials. */
export function locate({ baseUrl, route, args, config }: HttpCall): { url: Url; trusts: (url: Url) => boolean } {
  const folder = baseUrl?.replace(/\/*$/, '/') ?? '/';
  const page = /^https?:\/\//.test(folder) ? undefined : (host.document?.baseURI ?? host.location?.href);
  const base = httpUrl(folder, page);
  if (baseUrl && (!base || base.search || base.hash)) {
    refuse('`baseUrl` must be an http(s) URL with no query or password, and absolute outside a browser.');
  }
  const reference = args.url ?? expand(route.template, args.path);
  if (!reference) refuse('there is no path. Pass `url`.');
  return {
    url:
      httpUrl(reference, base?.href) ??
      refuse(
        `the URL must be http(s) with no password.${base ? '' : ' For a relative one, give the client a `baseUrl`.'}`,
      ),
    trusts: ({ origin }) =>
      origin === base?.origin || !!config.trustedOrigins?.some((trusted) => httpUrl(trusted)?.origin === origin),
  };
}

function expand(template: string, values: object = {}): string {
  const path = template.replace(placeholder, (_, isEncoded: string, name: string) => {
    const label = `path parameter "${name}"`;
    const text = textOf((values as Record<string, unknown> | null)?.[name], label);
    const encoded = isEncoded ? keepEncoded(text, /[?#]/g) : encodeURIComponent(text);
    if (!text || /(^|\/)(\.|%2e){1,2}(\/|$)/i.test(encoded)) {
      refuse(`${label} is empty, "." or "..", which would address another resource.`);
    }
    return encoded;
  });
  // The template alone decides, so that no value can name a host. `jobs:cancel` is a path.
  const isAbsolute = /^([\w+.-]+:\/|data:|blob:|javascript:)/i.test(template);
  return isAbsolute ? path : path && path.replace(/^\/*/, './');
}

export function hasParameter({ search }: Url, name: string): boolean {
  return parseQuery(search).some(([own]) => own === name);
}

/** Takes out the query parameters that `isDropped` picks and appends `pairs`. The others keep their exact spelling. */
export function editQuery(url: Url, isDropped: (field: [string, string]) => boolean, pairs: string[] = []): void {
  const kept = url.search
    .slice(1)
    .split('&')
    .filter((pair) => pair && !parseQuery(pair).some(isDropped));
  url.search = [...kept, ...pairs].join('&');
}
