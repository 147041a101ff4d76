import type { TestClock } from 'wirechart/testing';

/** What becomes of a connection: it is served, at once or late, it is refused, or it gets no answer. */
export const fates = ['serve', 'late', 'unavailable', 'missing', 'unreachable', 'hang'] as const;
export type Fate = (typeof fates)[number];

export interface Row {
  user: string;
  id: number;
}

interface Connection {
  name: string;
  user: string;
  /** Sends what the user's log has gained. */
  catchUp(): void;
  cut(isMidEvent?: boolean): void;
  finish(): void;
  expire(): void;
}

/** Keeps a log of rows for each user, and serves it as an event stream with ids, as a socket without, and as a list. */
export function createServer(clock: TestClock, plan: Fate[], isOnline: () => boolean, violate: (rule: string) => void) {
  const logs = new Map<string, Row[]>();
  const logOf = (user: string) => logs.get(user) ?? logs.set(user, []).get(user)!;
  const users = new Map<string, string>();
  const connections = new Set<Connection>();
  let [turn, issued] = [0, 0];
  const pause = (delay: number) => new Promise<void>((resolve) => clock.setTimeout(resolve, delay));

  function add(connection: Connection) {
    if ([...connections].some(({ name }) => name === connection.name)) violate('watchers share one connection');
    connections.add(connection);
  }

  /** The status that the next connection gets, which is 0 if it does not reach the server. */
  async function admit(token: string | null | undefined) {
    const fate = server.isHealed ? 'serve' : plan[turn++ % plan.length]!;
    if (fate === 'hang') await new Promise(() => {});
    if (fate === 'late') await pause(1500);
    if (fate === 'unreachable' || !isOnline()) return { status: 0, user: '' };
    const user = token ? users.get(token) : 'nobody';
    return { status: { unavailable: 503, missing: 404 }[fate as string] ?? (user ? 200 : 401), user: user ?? '' };
  }

  function eventsFor(name: string, user: string, next: number) {
    let connection: Connection;
    return new ReadableStream({
      start(body) {
        const write = (text: string) => body.enqueue(new TextEncoder().encode(text));
        connection = {
          name,
          user,
          catchUp() {
            for (const row of logOf(user).slice(next)) write(`id: ${next++}\ndata: ${JSON.stringify(row)}\n\n`);
          },
          cut(isMidEvent) {
            connections.delete(connection);
            if (isMidEvent) write(`id: ${next + 5}\ndata: {"us`);
            void pause(0).then(() => body.error(new TypeError('cut')));
          },
          finish: () => connections.delete(connection) && body.close(),
          expire: () => connection.finish(),
        };
        add(connection);
        connection.catchUp();
      },
      cancel: () => void connections.delete(connection),
    });
  }

  async function fetch({ url, headers, signal }: Request) {
    const { status, user } = await admit(headers.get('authorization')?.replace('Bearer ', ''));
    if (!status || signal.aborted) throw new TypeError('unreachable');
    if (status !== 200) return new Response(null, { status });
    if (url.endsWith('/rows')) {
      const snapshot = Response.json(logOf(user));
      if (turn % 2) await pause(20);
      return snapshot;
    }
    if (url.endsWith('/post') && !server.mayPost) violate('no POST is repeated unasked');
    if (url.endsWith('/post')) server.mayPost = false;
    const body = eventsFor(url, user, Number(headers.get('last-event-id') ?? -1) + 1);
    return new Response(body, { headers: { 'content-type': 'text/event-stream' } });
  }

  class WebSocket extends EventTarget {
    binaryType = '';
    readyState = 0;
    #connection: Connection | undefined;

    constructor(url: string) {
      super();
      void admit(new URL(url).searchParams.get('access_token')).then(({ status, user }) => {
        if (this.readyState !== 0) return;
        if (status !== 200) return this.close(status === 401 ? 4401 : 1006);
        let next = logOf(user).length;
        const say = (row: Row) => this.dispatchEvent(new MessageEvent('message', { data: JSON.stringify(row) }));
        this.#connection = {
          name: 'socket',
          user,
          catchUp: () =>
            logOf(user)
              .slice(next)
              .forEach((row) => (next++, say(row))),
          cut: () => this.close(1006),
          finish: () => this.close(1000),
          expire: () => this.close(4401),
        };
        add(this.#connection);
        this.readyState = 1;
        this.dispatchEvent(new Event('open'));
      });
    }

    send(text: string) {
      const row: Row = JSON.parse(text);
      if (row.user !== this.#connection!.user) violate('nothing is sent as another user');
      if (row.id <= (server.received.at(-1) ?? 0)) violate('what is sent keeps its order, and goes once');
      server.received.push(row.id);
    }

    close(code = 1000) {
      this.readyState = 3;
      connections.delete(this.#connection!);
      queueMicrotask(() => this.dispatchEvent(Object.assign(new Event('close'), { code })));
    }
  }

  const server = {
    fetch,
    WebSocket,
    connections,
    logOf,
    isHealed: false,
    /** Whether the app has asked for the POST since the last one was served. */
    mayPost: false,
    received: [] as number[],
    issue(user: string) {
      users.set(`access-${++issued}`, user);
      return { accessToken: `access-${issued}`, refreshToken: user };
    },
    publish(user: string, count: number) {
      for (let left = count; left > 0; left--) logOf(user).push({ user, id: logOf(user).length });
      for (const connection of connections) connection.catchUp();
    },
    expire() {
      users.clear();
      for (const connection of connections) connection.expire();
    },
  };
  return server;
}
