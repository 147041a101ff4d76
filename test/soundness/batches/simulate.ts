import * as fc from 'fast-check';
import { vi } from 'vitest';
import { batched, createClient, createSession, mutation, query, syncTabs, typed } from 'wirechart';
import { createTestClock } from 'wirechart/testing';
import { createEnvironment } from '../../support/client.ts';
import { createChannelClass } from '../tabs/browser.ts';

interface Row {
  id: number;
  user: string;
  /** How many of the user's writes the server had applied. */
  version: number;
}
interface Write {
  id: number;
  user: string;
  tab: number;
  isIdempotent: boolean;
}

const listRows = query('GET rows', { query: typed<{ id: number[] }>(), response: typed<Row[]>() });
const getRow = query('GET rows/{id}', {
  path: typed<{ id: number }>(),
  response: typed<Row>(),
  staleTime: Infinity,
  provides: ['rows'],
  batch: batched(listRows, {
    args: (calls) => ({ query: { id: calls.map(({ path }) => path.id) } }),
    pick: (rows, { path }) => rows.find(({ id }) => id === path.id),
    max: 3,
  }),
});
const sendWrites = mutation('POST writes', { body: typed<Write[]>(), response: typed<number[]>() });
const [plainWrite, idempotentWrite] = [false, true].map((idempotent) =>
  mutation('POST write', {
    body: typed<Write>(),
    idempotent,
    queue: 'writes',
    invalidates: ['rows'],
    batch: batched(sendWrites, { args: (calls) => ({ body: calls.map(({ body }) => body) }), max: 3 }),
  }),
);
/** The server has no row of this id. */
const missing = 5;

const fates = ['answer', 'late', 'busy', 'drop-request', 'drop-answer', 'hang'] as const;
const none = fc.constant(null);
/** How often each action is drawn, and what it is given besides its tab. */
const actions = {
  wait: [7, fc.constantFrom(0, 5, 30, 1000, 5000, 31_000)],
  watch: [7, fc.nat(missing)],
  leave: [2, fc.nat(5)],
  fetch: [2, fc.nat(missing)],
  write: [8, fc.boolean()],
  abort: [1, fc.nat(3)],
  pause: [1, fc.boolean()],
  expire: [1, none],
  user: [1, fc.constantFrom('a', 'a', 'b')],
  online: [1, fc.boolean()],
  visible: [2, fc.boolean()],
} satisfies Record<string, [number, fc.Arbitrary<unknown>]>;

export interface Schedule {
  plan: (typeof fates)[number][];
  /** Each step is an action, the tab that takes it, its argument, and whether promises get to run before the next. */
  steps: [keyof typeof actions, number, any, boolean][];
}

const step = fc.oneof(
  ...Object.entries(actions).map(([name, [weight, argument]]) => ({
    weight,
    arbitrary: fc.tuple(
      fc.constant(name as keyof typeof actions),
      fc.constantFrom(0, 0, 1),
      argument as fc.Arbitrary<any>,
      fc.boolean(),
    ),
  })),
);

export const schedules: fc.Arbitrary<Schedule> = fc.record({
  plan: fc.array(fc.constantFrom('answer', 'answer', 'answer', 'late', ...fates), { minLength: 1, maxLength: 9 }),
  steps: fc.array(step, { minLength: 1, maxLength: 40, size: 'max' }),
});

/** Drives two tabs with batched reads and writes, and `syncTabs`, through the schedule. Gives the rules that they broke. */
export async function simulate({ plan, steps }: Schedule) {
  const broken = new Set<string>();
  const violate = (rule: string) => void broken.add(rule);
  const clock = createTestClock();
  vi.stubGlobal('BroadcastChannel', createChannelClass(clock));
  const users = new Map<string, string>();
  const applied: Write[] = [];
  const versionFor = (user: string) => applied.filter((write) => write.user === user).length;
  let [serial, isHealed, lastWrite] = [0, false, 0];

  function issue(user: string) {
    users.set(`access-${++serial}`, user);
    return { accessToken: `access-${serial}`, refreshToken: user };
  }

  function apply(write: Write, user: string) {
    if (write.user !== user) violate('no write is sent as another user');
    const isRepeat = applied.some(({ id }) => id === write.id);
    if (isRepeat && !write.isIdempotent) violate('no write is repeated unasked');
    if (!isRepeat && applied.some(({ id, tab }) => tab === write.tab && id > write.id)) {
      violate('a queue keeps its order');
    }
    if (!isRepeat) applied.push(write);
    return write.id;
  }

  async function serve(request: Request, isOnline: boolean) {
    const writes: Write[] | undefined = request.method === 'POST' ? await request.json() : undefined;
    const ids = new URL(request.url).searchParams.getAll('id').map(Number);
    if ((writes ?? ids).length > 3) violate('a batch keeps to its size');
    const fate = isHealed ? 'answer' : isOnline ? plan[++serial % plan.length]! : 'drop-request';
    const user = users.get(request.headers.get('authorization')?.slice('Bearer '.length) ?? '');
    const status = fate === 'busy' || fate === 'drop-request' ? 503 : user ? 200 : 401;
    const rows = ids.filter((id) => id !== missing).map((id) => ({ id, user, version: versionFor(user!) }));
    const body = status === 200 && writes ? writes.map((write) => apply(write, user!)) : rows;

    await new Promise<void>((resolve, reject) => {
      const timer = fate === 'hang' ? undefined : clock.setTimeout(resolve, fate === 'late' ? 2000 : 10);
      request.signal.addEventListener('abort', () => (clock.clearTimeout(timer), reject(request.signal.reason)));
    });
    if (fate.startsWith('drop')) throw new TypeError('fetch failed');
    return Response.json(body, { status });
  }

  const tabs = [0, 1].map(() => {
    const environment = createEnvironment();
    const session = createSession({ refresh: async ({ refreshToken }) => issue(refreshToken!) });
    const client = createClient({
      baseUrl: 'http://simulated.test',
      fetch: (request) => (tab.requests++, serve(request, environment.isOnline())),
      clock,
      environment,
      session,
      plugins: [syncTabs()],
      report: (error: any) => violate(`nothing is reported (${error.stack})`),
    });
    const tab = {
      client,
      session,
      environment,
      user: '',
      requests: 0,
      watchers: [] as { id: number; stop(): void }[],
      aborts: [] as AbortController[],
    };
    return tab;
  });
  type Tab = (typeof tabs)[number];

  const unsettled = new Set<Promise<unknown>>();
  function track(promise: Promise<unknown>) {
    const tracked = promise.catch((error) => (error.kind && error.kind !== 'unexpected') || violate(error.stack));
    unsettled.add(tracked);
    void tracked.then(() => unsettled.delete(tracked));
  }
  function checkRow(tab: Tab, id: number, row: Row | undefined) {
    if (row && row.id !== id) violate('each call gets its own result');
    if (row && row.user !== tab.user) violate('no data crosses users');
  }

  /** For each user, the version that the last write which succeeded has made. */
  const confirmed = new Map<string, number>();
  const take: Record<keyof typeof actions, (tab: Tab, argument: any) => unknown> = {
    wait: (_, duration) => clock.advance(duration),
    watch(tab, id) {
      const stop = tab.client.watch(getRow, { path: { id } }, () =>
        checkRow(tab, id, tab.client.getState(getRow, { path: { id } }).data),
      );
      tab.watchers.push({ id, stop });
    },
    leave: (tab, index) => tab.watchers.splice(index, 1)[0]?.stop(),
    fetch(tab, id) {
      const { user } = tab;
      track(tab.client.fetch(getRow, { path: { id } }).then((row) => checkRow({ ...tab, user }, id, row)));
    },
    write(tab, isIdempotent) {
      const body = { id: ++lastWrite, user: tab.user, tab: tabs.indexOf(tab), isIdempotent };
      const { signal } = tab.aborts.at(tab.aborts.push(new AbortController()) - 1)!;
      const sent = tab.client.mutate((isIdempotent ? idempotentWrite : plainWrite)!, { body }, { signal });
      track(
        sent.then((result) => {
          if (result !== body.id) violate('each call gets its own result');
          const place = applied.filter(({ user }) => user === body.user).findIndex(({ id }) => id === body.id);
          confirmed.set(body.user, Math.max(place + 1, confirmed.get(body.user) ?? 0));
        }),
      );
    },
    abort: (tab, index) => tab.aborts.at(-index)?.abort(),
    pause: ({ client }, isPaused) => (isPaused ? client.pauseQueue('writes') : client.resumeQueue('writes')),
    expire: () => users.clear(),
    user: (tab, user) => tab.session.signIn({ ...issue((tab.user = user)), userId: user }),
    online: (tab, isOnline) => tab.environment.setOnline(isOnline),
    visible: (tab, isVisible) => tab.environment.setVisible(isVisible),
  };

  for (const tab of tabs) await take.user(tab, 'a');
  for (const [name, tab, argument, yields] of steps) {
    const result = take[name](tabs[tab]!, argument);
    if (!yields && name !== 'wait') continue;
    await result;
    await clock.advance(0);
  }

  isHealed = true;
  for (const tab of tabs) {
    take.pause(tab, false);
    take.online(tab, true);
    take.visible(tab, true);
  }
  await clock.advance(200_000);
  if (unsettled.size > 0) violate('every promise settles');
  for (const { client, watchers, user } of tabs) {
    for (const { id } of watchers) {
      const { status, data, error } = client.getState(getRow, { path: { id } });
      if (status === 'error') {
        if (error.code === 'missing' && id !== missing) violate('a missing row fails alone');
      } else if (status !== 'success' || data.version < (confirmed.get(user) ?? 0)) {
        violate('every tab shows the latest write');
      }
    }
  }
  const requests = tabs[0]!.requests + tabs[1]!.requests;
  await clock.advance(10_000);
  if (tabs[0]!.requests + tabs[1]!.requests > requests) violate('nothing echoes');

  for (const { client } of tabs) client.dispose();
  await clock.advance(1);
  if (clock.pending() > 0) violate('dispose leaves no timer');
  return [...broken];
}
