import { failure, messageOf } from '../errors/request-error.ts';
import { parseQuery } from '../platform/url.ts';
import { parseRetryAfter, retryableStatuses } from '../sources/http/failures.ts';
import { decodeText } from '../sources/http/formats/charset.ts';
import type { Refresh } from './options.ts';

export interface OAuthOptions {
  tokenUrl: string | URL;
  clientId: string;
  /** For a confidential client. Never put one in a browser or an installed app. */
  clientSecret?: string;
  /** Where the secret goes. Default: `'basic'`, which every server must accept. */
  clientAuth?: 'basic' | 'body';
  /** Asks for less than was first granted. */
  scope?: string;
  /** More form fields, such as `resource` or `audience`. */
  params?: Record<string, string>;
  fetch?: typeof fetch;
}

interface TokenReply {
  access_token?: unknown;
  refresh_token?: string | null;
  expires_in?: unknown;
  error?: unknown;
  error_description?: unknown;
}

const name = 'oauthRefresh';

const formEncode = (text: string): string => new URLSearchParams({ '': text }).toString().slice(1);

function requestFor(options: OAuthOptions, refreshToken: string): RequestInit {
  const { clientId, clientSecret, clientAuth = 'basic', scope, params } = options;
  const headers: Record<string, string> = {
    accept: 'application/json',
    'content-type': 'application/x-www-form-urlencoded;charset=UTF-8',
  };
  const body = new URLSearchParams({ ...params, grant_type: 'refresh_token', refresh_token: refreshToken });
  if (scope) body.set('scope', scope);
  if (clientSecret && clientAuth === 'basic') {
    // RFC 6749 section 2.3.1 form-encodes both halves first, unlike ordinary Basic authentication.
    headers.authorization = `Basic ${btoa(`${formEncode(clientId)}:${formEncode(clientSecret)}`)}`;
  } else {
    body.set('client_id', clientId);
    if (clientSecret) body.set('client_secret', clientSecret);
  }
  // React Native cannot send `URLSearchParams`. A 307 would hand the refresh token to whatever address it names.
  return { method: 'POST', headers, body: body.toString(), redirect: 'manual' };
}

/** Reads JSON or a form, as older providers send, in any charset. What is neither has no fields. */
function readReply(bytes: Uint8Array, headers: Headers): TokenReply {
  try {
    const text = decodeText(bytes, headers).trim();
    const isForm = /^[\w.-]+=\S*$/.test(text);
    return isForm ? Object.fromEntries(parseQuery(text)) : (Object(JSON.parse(text)) as TokenReply);
  } catch {
    return {};
  }
}

/** The refresh of RFC 6749 section 6. `invalid_grant` ends the session, and no other error reply does. */
export function oauthRefresh(options: OAuthOptions): Refresh {
  for (const option of ['tokenUrl', 'clientId'] as const) {
    if (!options[option]) throw new TypeError(`${name}: "${option}" is missing.`);
  }
  const { tokenUrl, clientSecret, fetch: send } = options;

  return async ({ refreshToken, signal }) => {
    if (!refreshToken) throw failure(name, 'auth', 'there is no refresh token. Pass one to signIn.');
    let response: Response;
    let reply: TokenReply;
    try {
      response = await (send ?? fetch)(tokenUrl, { ...requestFor(options, refreshToken), signal });
      reply = readReply(new Uint8Array(await response.arrayBuffer()), response.headers);
    } catch (cause) {
      throw failure(name, 'network', `the token endpoint did not answer (${messageOf(cause)}).`, { cause });
    }

    const { ok, status, headers } = response;
    if (ok && typeof reply.access_token === 'string') {
      const expiresIn = Number(reply.expires_in) || undefined;
      return { accessToken: reply.access_token, refreshToken: reply.refresh_token || undefined, expiresIn };
    }
    const code = typeof reply.error === 'string' ? reply.error : undefined;
    const said = [code, reply.error_description].filter((part) => typeof part === 'string').join(': ');
    const detail = (clientSecret ? said.replaceAll(clientSecret, '[redacted]') : said) || 'no access token';
    const retryable = retryableStatuses.includes(status);
    throw failure(
      name,
      code === 'invalid_grant' ? 'auth' : 'http',
      `the token endpoint answered ${status} (${detail}).`,
      {
        // Here a 401 is about the app's credentials, and the user's session may be sound.
        code: code ?? (status === 401 ? 'invalid_client' : undefined),
        status,
        retryable,
        retryAfter: parseRetryAfter(headers, Date.now()) || undefined,
      },
    );
  };
}
