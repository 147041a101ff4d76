import { RequestError, type Clock } from 'wirechart';

/** What happens to one request. All but the last three reach the server, which acts on them. */
export const fates = ['answer', 'late', 'drop-answer', 'redirect', 'drop-request', 'busy', 'refuse'] as const;
export type Fate = (typeof fates)[number];

/** Longer than the timeout of an attempt and of a refresh. */
const lateness = 45_000;
const mostRequests = 3000;

/** An API that honours idempotency keys, and a token endpoint whose refresh tokens work once. */
export function createServer(clock: Clock, plan: Fate[], violate: (rule: string) => void) {
  const accessTokens = new Set<string>();
  const refreshTokens = new Set<string>();
  /** Each applied write's key, and when the server is done with it. */
  const applied = new Map<number, { key: string | null; doneAt: number }>();
  let serial = 0;

  const server = {
    isHealed: false,
    /** Whether the server has refused the session, or has issued tokens that no client could have kept. */
    hasCostTheSession: false,
    openRefreshes: 0,
    applied,
    expireTokens: () => accessTokens.clear(),
    issueTokens,
    refresh,
    fetch,
  };

  function issueTokens() {
    const tokens = { accessToken: `access-${++serial}`, refreshToken: `refresh-${serial}` };
    accessTokens.add(tokens.accessToken);
    refreshTokens.add(tokens.refreshToken);
    return tokens;
  }

  function nextFate(): Fate {
    if (++serial > mostRequests) violate('requests are bounded');
    return server.isHealed ? 'answer' : plan[serial % plan.length]!;
  }

  /** The server has acted already. This is only the way back. */
  function answer<Result>(fate: Fate, signal: AbortSignal, result: () => Result) {
    return new Promise<Result>((resolve, reject) => {
      async function arrive() {
        if (fate.startsWith('drop')) throw new TypeError('fetch failed');
        return result();
      }
      const timer = clock.setTimeout(() => arrive().then(resolve, reject), fate === 'late' ? lateness : 10);
      signal.addEventListener('abort', () => (clock.clearTimeout(timer), reject(signal.reason)));
    });
  }

  function refresh({ refreshToken, signal }: { refreshToken: string | undefined; signal: AbortSignal }) {
    const fate = nextFate();
    const isHeard = fate !== 'drop-request' && fate !== 'busy';
    const tokens = isHeard && refreshTokens.delete(refreshToken!) && fate !== 'refuse' ? issueTokens() : undefined;
    server.hasCostTheSession ||= fate === 'refuse' || fate === 'drop-answer';
    server.openRefreshes++;
    return answer(fate, signal, () => {
      if (fate === 'busy') throw new RequestError({ kind: 'http', status: 503, retryable: true, message: 'busy' });
      if (!tokens) throw new RequestError({ kind: 'auth', message: 'invalid_grant' });
      return tokens;
    }).finally(() => server.openRefreshes--);
  }

  const status = (code: number, headers = {}) => new Response('{}', { status: code, headers });

  function write(id: number, key: string | null, fate: Fate) {
    const earlier = applied.get(id);
    if (earlier && (!key || earlier.key !== key)) violate('no write is applied twice without its key');
    if (earlier && clock.now() < earlier.doneAt) return status(409);
    if (!earlier) applied.set(id, { key, doneAt: clock.now() + (fate === 'late' ? lateness : 0) });
    if (fate !== 'redirect') return status(201);
    // The token runs out between the write and the look at its receipt.
    accessTokens.clear();
    return status(303, { location: '/receipt' });
  }

  async function fetch(request: Request) {
    const { hostname, pathname } = new URL(request.url);
    const body = request.method === 'POST' ? await request.json() : undefined;
    request.signal.throwIfAborted();
    const fate = nextFate();
    const isAuthorized = accessTokens.has(request.headers.get('authorization')?.slice('Bearer '.length) ?? '');

    let response = status(200);
    if (fate === 'busy' || fate === 'drop-request') response = status(503);
    else if (hostname === 'elsewhere.test' || !isAuthorized) response = status(401);
    else if (fate === 'refuse') {
      response = status(401, { 'www-authenticate': 'Bearer error="insufficient_user_authentication"' });
    } else if (body) response = write(body.id, request.headers.get('idempotency-key'), fate);
    else if (fate === 'redirect' && pathname !== '/receipt') {
      response = status(302, { location: 'http://elsewhere.test/' });
    }
    return answer(fate, request.signal, () => response);
  }

  return server;
}
