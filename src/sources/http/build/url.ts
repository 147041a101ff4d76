import type { HttpConfig } from '../../../endpoint/http-options.ts';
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

interface Base {
  baseUrl: string | undefined;
  /** The address that a relative `baseUrl` was resolved against. */
  page: string | undefined;
  href: string;
  origin: string;
}

/** The base that each client has used last, which is nearly always the next one too. */
const lastBases = new WeakMap<HttpConfig, Base>();

/** The folder that paths are resolved in. There is none outside a browser, unless the client has a `baseUrl`. */
function baseFor(config: HttpConfig, baseUrl: string | undefined): Base | undefined {
  const page = /^https?:\/\//.test(baseUrl ?? '') ? undefined : (host.document?.baseURI ?? host.location?.href);
  const last = lastBases.get(config);
  if (last && last.baseUrl === baseUrl && last.page === page) return last;

  const url = httpUrl(baseUrl?.replace(/\/*$/, '/') ?? '/', page);
  if (baseUrl && (!url || url.search || url.hash)) {
    refuse('`baseUrl` must be an http(s) URL with no query or password, and absolute outside a browser.');
  }
  if (!url) return undefined;
  const base = { baseUrl, page, href: url.href, origin: url.origin };
  lastBases.set(config, base);
  return base;
}

/** Where the call goes, before its query parameters, and which origins may see the client's credentials. */
export function locate({ baseUrl, route, args, config, options }: HttpCall): {
  url: Url;
  isTrusted: boolean;
  trusts: (url: Url) => boolean;
} {
  const base = baseFor(config, baseUrl);
  const reference = args.url ?? expandPath(route.template, args.path, !!options.path);
  if (!reference) refuse('there is no path. Pass `url`.');
  const isInBase = !!base && reference.startsWith('./');
  // Given a base apart, the platform would parse that again too.
  const url = isInBase ? httpUrl(base.href + reference) : httpUrl(reference, base?.href);
  if (!url) {
    refuse(
      `the URL must be http(s) with no password.${base ? '' : ' For a relative one, give the client a `baseUrl`.'}`,
    );
  }
  const trusts = ({ origin }: Url): boolean =>
    origin === base?.origin || !!config.trustedOrigins?.some((trusted) => httpUrl(trusted)?.origin === origin);
  return { url, isTrusted: isInBase || trusts(url), trusts };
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
