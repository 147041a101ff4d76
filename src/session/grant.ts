import type { SignIn, Tokens } from './options.ts';

/** One set of tokens, and whose they are. A refresh makes a new grant and never edits one. */
export interface Grant {
  /** Shared by the grants that descend from one `signIn`. */
  signInId: string;
  /** How many refreshes came before. */
  revision: number;
  owner: string;
  /** Whether `owner` is the `userId` that the app gave. A record of an earlier release does not say. */
  hasUserId?: boolean;
  accessToken?: string;
  refreshToken?: string;
  /** By this device's clock, so that expiry does not depend on that clock being right. */
  receivedAt: number;
  /** In ms, if known. */
  lifetime?: number;
}

// `crypto.randomUUID` is missing on plain HTTP and in React Native, and these ids are no secret.
const randomId = (): string => Math.random().toString(36).slice(2) + Math.random().toString(36).slice(2);

/** The issuer and subject of a JWT. Unverified: they only tell one user's data from another's. */
function subjectOf(token: string | undefined): string | undefined {
  try {
    const payload = token?.split('.')[1] ?? '';
    const { iss, sub } = JSON.parse(atob(payload.replaceAll('-', '+').replaceAll('_', '/'))) as Record<string, unknown>;
    if (!sub || typeof sub === 'object') return undefined;
    return [iss, sub].filter(Boolean).join('#');
  } catch {
    return undefined;
  }
}

/** Says what is wrong with `tokens`, without quoting them. */
export function faultOf(tokens: unknown): string | undefined {
  if (typeof tokens !== 'object' || !tokens) return 'expected an object such as { accessToken, refreshToken }';
  const fields = tokens as Record<string, unknown>;
  if (!fields.accessToken && ('access_token' in fields || 'token' in fields)) {
    return 'the access token must be named "accessToken"';
  }
  for (const name of ['accessToken', 'refreshToken']) {
    const token = fields[name];
    if (token != null && (typeof token !== 'string' || !token)) return `"${name}" must be a string that is not empty`;
  }
  // With no token at all this is a cookie session, which a misnamed or undefined token must not pass for.
  const isTokenless = !fields.accessToken && !fields.refreshToken;
  if (isTokenless && Object.keys(fields).some((name) => name !== 'userId' && name !== 'expiresIn')) {
    return '"accessToken" is missing. For a cookie session, pass only "userId" and "expiresIn"';
  }
  return Number.isNaN(Number(fields.expiresIn ?? 0)) ? '"expiresIn" must be a number of seconds' : undefined;
}

function lifetimeOf({ expiresIn }: Tokens): number | undefined {
  const lifetime = (expiresIn ?? Infinity) * 1000;
  return lifetime < Infinity ? Math.max(0, lifetime) : undefined;
}

export function firstGrant(signIn: SignIn, now: number): Grant {
  const { accessToken, refreshToken, userId } = signIn;
  return {
    signInId: randomId(),
    revision: 0,
    owner: String(userId ?? '') || (subjectOf(accessToken) ?? randomId()),
    hasUserId: String(userId ?? '') !== '',
    accessToken: accessToken ?? undefined,
    refreshToken: refreshToken ?? undefined,
    receivedAt: now,
    lifetime: refreshToken && !accessToken ? 0 : lifetimeOf(signIn),
  };
}

export function nextGrant(grant: Grant, tokens: Tokens, now: number): Grant {
  const [before, after] = [subjectOf(grant.accessToken), subjectOf(tokens.accessToken)];
  const { hasUserId = grant.owner !== before } = grant;
  // An identity SDK answers for whoever is signed in to it now. But an app that gave a `userId` has said who the user is.
  if (!hasUserId && before && after && before !== after) return firstGrant(tokens, now);
  return {
    ...grant,
    revision: grant.revision + 1,
    accessToken: tokens.accessToken ?? undefined,
    refreshToken: tokens.refreshToken ?? grant.refreshToken,
    receivedAt: now,
    // Some servers say 0 for "never", and a token that is born expired would be refreshed for ever.
    lifetime: lifetimeOf(tokens) || undefined,
  };
}

/** When `margin` ms of the token's life are left. Half at most, or a short-lived token would always be due. */
export function dueAt({ receivedAt, lifetime = Infinity }: Grant, margin: number): number {
  return receivedAt + Math.max(lifetime - margin, lifetime / 2);
}
