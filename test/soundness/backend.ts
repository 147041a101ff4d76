import { RequestError, type Clock } from 'wirechart';

export const fates = ['answer', 'busy', 'refuse', 'drop-request', 'drop-answer', 'hang'] as const;

/** What happens to one request or refresh, and how long each way takes. */
export interface Fault {
  fate: (typeof fates)[number];
  there: number;
  back: number;
}

/** A write as the simulated app sends it. */
export interface Write {
  id: number;
  /** Who was signed in when it was called. */
  user: string | undefined;
}

const flawless: Fault = { fate: 'answer', there: 1, back: 1 };
const mostRequests = 5000;

/** An API and a token endpoint on a virtual clock. They delay, reorder, drop and fail as `faults` says, in turn. */
export function createBackend(clock: Clock, faults: Fault[], violate: (rule: string) => void) {
  const accessTokens = new Map<string, string>();
  const unspent = new Set<string>();
  const applied = new Map<number, number>();
  const keys = new Map<number, string | null>();
  const lanes = new Map<string, { lastId: number; open: number }>();
  let serial = 0;
  let refreshing = 0;

  const backend = {
    isReachable: true,
    isHealed: false,
    /** How many writes have been applied. Every read shows it. */
    version: 0,
    /** Holds each open connection as a socket would, or the request and its signal could be collected. */
    open: new Set<() => void>(),
    openRefreshes: () => refreshing,
    hangUp: () => backend.open.forEach((hangUp) => hangUp()),
    applied,
    serial: () => serial,
    expireTokens: () => accessTokens.clear(),
    issueTokens,
    refresh,
    fetch,
  };

  function issueTokens(user: string) {
    const tokens = {
      accessToken: `access-${user}-${++serial}`,
      refreshToken: `refresh-${user}-${serial}`,
      expiresIn: 120,
    };
    accessTokens.set(tokens.accessToken, user);
    unspent.add(tokens.refreshToken);
    return tokens;
  }

  function nextFault(): Fault {
    if (++serial > mostRequests) violate('requests are bounded');
    if (serial > mostRequests) return { ...flawless, fate: 'hang' };
    if (!backend.isReachable) return { ...flawless, fate: 'drop-request' };
    return backend.isHealed ? flawless : faults[serial % faults.length]!;
  }

  /** Settles with `result` after `delay`, unless the caller hangs up first. */
  function connection<Result>(signal: AbortSignal, delay: number, result: () => Result, onClose: () => void) {
    return new Promise<Result>((resolve, reject) => {
      const close = () => {
        signal.removeEventListener('abort', hangUp);
        backend.open.delete(hangUp);
        onClose();
      };
      const hangUp = () => (clock.clearTimeout(timer), close(), reject(signal.reason));
      const finish = async () => (close(), result());
      const timer = delay < Infinity ? clock.setTimeout(() => finish().then(resolve, reject), delay) : undefined;
      backend.open.add(hangUp);
      signal.addEventListener('abort', hangUp);
    });
  }

  // A token is spent only as its successor arrives. The simulation in tabs/ has the answers that come late or never.
  function refresh({ refreshToken, signal }: { refreshToken: string | undefined; signal: AbortSignal }) {
    const { fate, there, back } = nextFault();
    if (++refreshing > 1) violate('one refresh at a time');
    const answer = () => {
      if (fate === 'refuse') throw new RequestError({ kind: 'auth', message: 'invalid_grant' });
      if (fate !== 'answer') throw new RequestError({ kind: 'network', message: 'no answer' });
      if (!unspent.delete(refreshToken!)) violate('no refresh token is spent twice');
      return issueTokens(refreshToken!.split('-')[1]!);
    };
    return connection(signal, fate === 'hang' ? Infinity : there + back, answer, () => refreshing--);
  }

  function apply(kind: string, write: Write, user: string, key: string | null) {
    if (write.user && write.user !== user) violate('no write is sent as another user');
    if (keys.has(write.id) && keys.get(write.id) !== key) violate('a write keeps its idempotency key');
    keys.set(write.id, key);
    const isRepeat = applied.has(write.id);
    if (isRepeat && kind !== 'idempotent' && kind !== 'durable') violate('no write is repeated unasked');
    if (!isRepeat) applied.set(write.id, ++backend.version);
    return { user, version: applied.get(write.id) };
  }

  function enterLane(name: string, { id }: Write) {
    const lane = lanes.get(name) ?? { lastId: 0, open: 0 };
    if (id < lane.lastId || lane.open > 0) violate('a queue keeps its order');
    lanes.set(name, Object.assign(lane, { lastId: id, open: lane.open + 1 }));
    return () => lane.open--;
  }

  async function fetch(input: RequestInfo | URL, init?: RequestInit) {
    const request = input instanceof Request && !init?.method ? input : new Request(input, init);
    const { pathname, searchParams } = new URL(request.url);
    const [, resource, kind = ''] = pathname.split('/');
    const write: Write | undefined = resource === 'writes' ? JSON.parse(await request.text()) : undefined;
    request.signal.throwIfAborted();
    const { fate, there, back } = nextFault();
    const sentAs = serial;
    const page = searchParams.get('page') ?? '0';
    const lane = searchParams.get('lane');
    const leaveLane = lane && write ? enterLane(`${lane} ${write.user}`, write) : () => {};

    let response = new Response(null, { status: fate === 'busy' ? 503 : 400 });
    // The server works on a request whether or not the client is still there.
    const handle = () => {
      const user = accessTokens.get(request.headers.get('authorization')?.slice('Bearer '.length) ?? '');
      if (!user || resource === 'forbidden') response = new Response(null, { status: 401 });
      else if (write) response = Response.json(apply(kind, write, user, request.headers.get('idempotency-key')));
      else response = Response.json({ user, sentAs, version: backend.version }, { headers: { page } });
    };
    if (fate === 'answer' || fate === 'drop-answer') clock.setTimeout(handle, there);
    const answer = () => {
      if (fate.startsWith('drop')) throw new TypeError('fetch failed');
      return response;
    };
    return connection(request.signal, fate === 'hang' ? Infinity : there + back, answer, leaveLane);
  }

  return backend;
}
