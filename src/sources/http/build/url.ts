import { parseQuery, parseUrl, type Url } from '../../../platform/url.ts';
import type { HttpCall } from '../call.ts';
import { refuse } from '../failures.ts';
import { expandPath } from './path.ts';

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
export function locate({ baseUrl, route, args, config, options }: HttpCall): {
  url: Url;
  trusts: (url: Url) => boolean;
} {
  const folder = baseUrl?.replace(/\/*$/, '/') ?? '/';
  const page = /^https?:\/\//.test(folder) ? undefined : (host.document?.baseURI ?? host.location?.href);
  const base = httpUrl(folder, page);
  if (baseUrl && (!base || base.search || base.hash)) {
    refuse('`baseUrl` must be an http(s) URL with no query or password, and absolute outside a browser.');
  }
  const reference = args.url ?? expandPath(route.template, args.path, !!options.path);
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
