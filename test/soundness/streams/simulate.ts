import * as fc from 'fast-check';
import { createClient, createSession, live, messagesOf, query, RequestError, send, stream, typed } from 'wirechart';
import { createTestClock } from 'wirechart/testing';
import { createEnvironment } from '../../support/client.ts';
import { createServer, fates, type Fate, type Row } from './server.ts';

const collecting = { message: typed<Row>(), initial: [] as Row[], reduce: (all: Row[], row: Row) => [...all, row] };
const socket = stream('WS socket', { message: typed<Row>(), expiredCodes: [4401] });
const endpoints = {
  events: stream('GET events', collecting),
  patient: stream('GET patient', { ...collecting, whenSignedOut: 'wait', retry: { limit: 2 } }),
  finite: stream('POST finite', { ...collecting, idempotent: true, name: 'finite' }),
  post: stream('POST post', collecting),
  buggy: stream('GET buggy', { ...collecting, retry: { when: () => JSON.parse('a bug') } }),
  socket,
  rows: query('GET rows', {
    response: typed<Row[]>(),
    staleTime: Infinity,
    live: live(socket, (rows, row) => void rows.push(row)),
  }),
};
type Name = keyof typeof endpoints;

const none = fc.constant(null);
const name = fc.constantFrom(...(Object.keys(endpoints) as Name[]));
/** How often each action is drawn, and what it is given. */
const actions = {
  wait: [8, fc.constantFrom(0, 10, 1000, 2000, 11_000, 31_000, 61_000)],
  watch: [9, name],
  leave: [3, fc.nat(5)],
  loop: [1, fc.constantFrom('events', 'post')],
  publish: [6, fc.integer({ min: 1, max: 3 })],
  send: [3, none],
  cut: [3, fc.boolean()],
  finish: [2, none],
  expire: [3, fc.boolean()],
  user: [3, fc.constantFrom('a', 'b', 'nobody')],
  online: [3, fc.constantFrom('no', 'no', 'yes', 'unannounced')],
  focus: [2, none],
  command: [3, fc.tuple(fc.constantFrom('cancel', 'evict', 'retryNow', 'retryNow'), name)],
} satisfies Record<string, [number, fc.Arbitrary<unknown>]>;

export interface Schedule {
  plan: Fate[];
  /** Each step is an action, its argument, and whether promises get to run before the next. */
  steps: [keyof typeof actions, any, boolean][];
}

const step = fc.oneof(
  ...Object.entries(actions).map(([action, [weight, argument]]) => ({
    weight,
    arbitrary: fc.tuple(fc.constant(action as keyof typeof actions), argument as fc.Arbitrary<any>, fc.boolean()),
  })),
);

export const schedules: fc.Arbitrary<Schedule> = fc.record({
  plan: fc.array(fc.constantFrom('serve', 'serve', 'serve', 'serve', ...fates), { minLength: 1, maxLength: 9 }),
  steps: fc.array(step, { minLength: 1, maxLength: 40, size: 'max' }),
});

/** For transitions that random schedules seldom take. */
export const rareSchedules: [Schedule][] = [
  [
    {
      plan: ['serve'],
      steps: [
        ['user', 'nobody', true],
        ['watch', 'events', true],
        ['loop', 'events', true],
        ['command', ['cancel', 'events'], false],
        ['leave', 0, false],
        ['user', 'a', true],
      ],
    },
  ],
  [
    {
      plan: ['serve'],
      steps: [
        ['user', 'nobody', true],
        ['watch', 'socket', true],
        ['leave', 0, false],
        ['watch', 'buggy', false],
        ['user', 'a', true],
      ],
    },
  ],
  [
    {
      plan: ['serve'],
      steps: [
        ['watch', 'finite', true],
        ['finish', null, true],
        ['leave', 0, true],
        ['watch', 'finite', true],
      ],
    },
  ],
];

/** Drives streams, a socket and a live query through the schedule. Gives the rules that they broke. */
export async function simulate({ plan, steps }: Schedule, onTransition?: (transition: unknown) => void) {
  const broken = new Set<string>();
  const violate = (rule: string) => void broken.add(rule);
  const [clock, environment] = [createTestClock(), createEnvironment()];
  const server = createServer(clock, plan, environment.isOnline, violate);
  let user = 'a';
  let refreshFails = false;
  const session = createSession({
    refreshRetries: 0,
    async refresh({ refreshToken }) {
      if (!refreshFails && environment.isOnline()) return server.issue(refreshToken!);
      throw new RequestError({ kind: 'network', message: 'the token endpoint is away.' });
    },
  });
  const client = createClient({
    baseUrl: 'http://simulated.test',
    fetch: server.fetch,
    WebSocket: server.WebSocket,
    clock,
    environment,
    session,
    report: (error: any) => error.endpoint === 'GET buggy' || violate(`nothing is reported (${error.stack})`),
    inspect: (event: any) => event.type === '@xstate.microstep' && event._transitions.forEach(onTransition ?? Object),
  });

  function checkOwner(rows: Row[]) {
    if (rows.some((row) => row.user !== user)) violate('no message crosses users');
  }
  function checkData(watched: Name, data: Row | Row[] | undefined) {
    const rows = [data ?? []].flat();
    checkOwner(rows);
    const hasIds = watched !== 'socket' && watched !== 'rows';
    if (hasIds && rows.some(({ id }, index) => id !== index)) violate('no message is lost or repeated');
  }

  const watchers: { watched: Name; stop(): void }[] = [];
  const sends = new Set<Promise<unknown>>();
  const loops = new AbortController();
  let lastSent = 0;
  const take: Record<keyof typeof actions, (argument: any) => unknown> = {
    wait: (duration) => clock.advance(duration),
    watch(watched: Name) {
      server.mayPost ||= watched === 'post';
      const endpoint: any = endpoints[watched];
      // A listener can be woken between a change of user and the store's hearing of it.
      const listener = () => checkData(watched, client.getState(endpoint).data as Row[]);
      const stop = client.watch(endpoint, undefined, listener, { onMessage: (row: any) => checkOwner([row]) });
      watchers.push({ watched, stop });
    },
    leave: (index) => watchers.splice(index, 1)[0]?.stop(),
    loop(looped: 'events' | 'post') {
      server.mayPost ||= looped === 'post';
      const messages = messagesOf(client, endpoints[looped], undefined, { signal: loops.signal });
      track(
        (async () => {
          for await (const row of messages) if ((checkOwner([row]), row.id > 3)) break;
        })(),
      );
    },
    publish: (count) => ['a', 'b', 'nobody'].forEach((each) => server.publish(each, count)),
    send: () => track(send(client, socket, undefined, { user, id: ++lastSent })),
    cut: (isMidEvent) => server.connections.forEach((connection) => connection.cut(isMidEvent)),
    finish: () => server.connections.forEach((connection) => connection.finish()),
    expire(andFailRefresh) {
      refreshFails = andFailRefresh;
      server.expire();
    },
    user(next) {
      // A POST that was asked for before anyone had signed in goes on, as a write does.
      if (user === 'nobody' && steps.some(([, argument]) => argument === 'post')) client.evict(endpoints.post);
      user = next;
      return next === 'nobody' ? session.signOut() : session.signIn({ ...server.issue(next), userId: next });
    },
    online(state) {
      environment.setOnline(state !== 'no', { isAnnounced: state === 'yes' });
      if (state === 'no') take.cut(false);
    },
    focus: () => environment.setVisible(true),
    command: ([command, commanded]: ['cancel' | 'evict' | 'retryNow', Name]) =>
      client[command](endpoints[commanded] as any),
  };

  function track(promise: Promise<unknown>) {
    const tracked = promise.catch((error) => error.kind || violate(error.stack));
    sends.add(tracked);
    void tracked.then(() => sends.delete(tracked));
  }

  await take.user('a');
  for (const [action, argument, yields] of steps) {
    const result = take[action](argument);
    if (!yields && action !== 'wait') continue;
    await result;
    await clock.advance(0);
  }

  // With every fault mended, each stream that has not been stopped must catch up.
  server.isHealed = true;
  refreshFails = false;
  environment.setOnline(true);
  if (user === 'nobody') await take.user('a');
  take.publish(1);
  await clock.advance(100_000);
  // A quiet stream has timed out meanwhile, and is backing off.
  for (const endpoint of Object.values(endpoints) as any[]) {
    if (client.getState(endpoint).status === 'retrying') client.retryNow(endpoint);
  }
  await clock.advance(2000);
  for (const { watched } of watchers) {
    const { status, data } = client.getState(endpoints[watched] as any);
    if (!['streaming', 'idle', 'success', 'error'].includes(status)) violate(`a wanted stream opens (${status})`);
    const isLive = watched === 'rows' && status === 'success' && client.getState(socket).status === 'streaming';
    const isComplete = JSON.stringify(data) === JSON.stringify(server.logOf(user));
    if (status === 'streaming' && watched !== 'socket' && !isComplete) violate('no message is lost or repeated');
    if (isLive && !isComplete && !steps.some(([, argument]) => `${argument}` === 'cancel,rows')) {
      violate('a live query is current');
    }
  }

  loops.abort();
  for (const { stop } of watchers) stop();
  await clock.advance(2000);
  if (server.connections.size > 0) violate('the last watcher closes the connection');
  if (sends.size > 0) violate('every promise settles');
  client.dispose();
  if (clock.pending() > 0) violate('dispose leaves no timer');
  return [...broken];
}
