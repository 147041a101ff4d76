import type { EndReason } from '../../machines/session.ts';
import type { RequestError } from '../errors/request-error.ts';
import { isStorage, type KeyValueStorage } from '../platform/storage/key-value.ts';

/** What a sign-in or a refresh gives. A cookie session has none of it. */
export interface Tokens {
  accessToken?: string;
  /** A refresh that gives none keeps the one it used. */
  refreshToken?: string;
  /** Seconds for which the access token is good. */
  expiresIn?: number;
}

export interface SignIn extends Tokens {
  /** Files the user's persisted data and writes. It is stored, and is no secret. Default: a JWT's subject. */
  userId?: string | number;
}

/** Gets new tokens, or has the server renew its cookie. Throw a `RequestError` of kind `auth` to end the session. */
export type Refresh = (request: { refreshToken: string | undefined; signal: AbortSignal }) => Promise<Tokens | void>;

/** Where a request carries the access token. */
export type TokenPlacement = { header: string; scheme?: string } | { query: string } | { form: string };

export interface SessionOptions {
  /** Without it, the session ends when the server rejects the token. */
  refresh?: Refresh;
  /** Default: `{ header: 'Authorization', scheme: 'Bearer' }`. */
  sendAs?: TokenPlacement;
  /** Keeps the tokens across reloads, and shares them with every tab that sees it. Default: memory. */
  storage?: KeyValueStorage;
  /** Default: `wirechart.session.<name>`. */
  storageKey?: string;
  /** How many ms before expiry a request refreshes first, up to half of the token's life. Default: 60 000. */
  refreshMargin?: number;
  /** How many ms one refresh may take, the wait for another tab included. Default: 30 000. */
  refreshTimeout?: number;
  /** How often a refresh is tried again after a passing failure. Default: 3. */
  refreshRetries?: number;
  /** Whether a failure means that the token needs a refresh. Default: status 401. */
  isExpired?(this: void, error: RequestError): boolean;
  /** Whether a failure, of a request or of `refresh`, means that the session is over. */
  isSignedOut?(this: void, error: RequestError): boolean;
  /** Called once for each session that ends. */
  onEnd?(this: void, reason: EndReason): void;
}

/** Throws on an option that would otherwise fail only at the first expiry. */
export function checkOptions(options: SessionOptions): void {
  const check = (holds: boolean, rule: string): void => {
    if (!holds) throw new TypeError(`createSession: ${rule}.`);
  };
  const { refresh, storage, sendAs } = options;
  check(
    refresh === undefined || typeof refresh === 'function',
    '"refresh" must be a function, such as oauthRefresh(…)',
  );
  check(!storage || isStorage(storage), '"storage" must have getItem, setItem and removeItem, as localStorage does');
  check(
    !sendAs ||
      Object.entries(sendAs).filter(([place, name]) => /^(header|query|form)$/.test(place) && name).length === 1,
    '"sendAs" must name one header, query parameter or form field, as in { header: "X-Token" }',
  );
  for (const name of ['refreshMargin', 'refreshTimeout', 'refreshRetries'] as const) {
    check((options[name] ?? 0) >= 0, `"${name}" must be a number, zero or more`);
  }
}
