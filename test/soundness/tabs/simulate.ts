import * as fc from 'fast-check';
import { vi } from 'vitest';
import { createClient, createSession, durableWrites, mutation, query, selectDurableWrites } from 'wirechart';
import { createTestClock } from 'wirechart/testing';
import { createEnvironment } from '../../support/client.ts';
import { createChannelClass, createLocks, createMoodyStorage, storageMoods } from './browser.ts';
import { createServer, fates, type Fate } from './server.ts';

const getBalance = query('GET balance');
const writes = {
  plain: mutation('POST plain'),
  queued: mutation('POST queued', { queue: 'durable' }),
  durable: mutation('POST durable', { durable: true }),
};

const none = fc.constant(null);
/** How often each action is drawn, and what it is given besides its tab. */
const actions = {
  wait: [8, fc.constantFrom(0, 1, 10, 30, 2000, 6000, 31_000, 50_000)],
  write: [7, fc.constantFrom('plain', 'queued', 'durable', 'durable')],
  fetch: [3, none],
  expire: [3, none],
  reload: [2, none],
  focus: [1, none],
  freeze: [1, fc.boolean()],
  storage: [2, fc.constantFrom('working', 'working', ...storageMoods)],
} satisfies Record<string, [number, fc.Arbitrary<unknown>]>;

export interface Schedule {
  plan: Fate[];
  /** Each step is an action, the tab that takes it, its argument, and whether promises get to run before the next. */
  steps: [keyof typeof actions, number, any, boolean][];
}

const step = fc.oneof(
  ...Object.entries(actions).map(([name, [weight, argument]]) => ({
    weight,
    arbitrary: fc.tuple(
      fc.constant(name as keyof typeof actions),
      fc.nat(1),
      argument as fc.Arbitrary<any>,
      fc.boolean(),
    ),
  })),
);

export const schedules: fc.Arbitrary<Schedule> = fc.record({
  plan: fc.array(fc.constantFrom('answer', 'answer', 'answer', 'late', ...fates), {
    minLength: 1,
    maxLength: 11,
    size: 'max',
  }),
  steps: fc.array(step, { minLength: 1, maxLength: 30, size: 'max' }),
});

// These follow from faults that the simulation causes.
const expectedReport = /storage fault|gave no answer|got no answer|not stored or sent/;

/** Drives two tabs of one user, on one storage, through the schedule. Gives the rules that they broke. */
export async function simulate({ plan, steps }: Schedule) {
  const broken = new Set<string>();
  const violate = (rule: string) => void broken.add(rule);
  const clock = createTestClock();
  const server = createServer(clock, plan, violate);
  const storage = createMoodyStorage();
  vi.stubGlobal('navigator', { locks: createLocks() }).stubGlobal('BroadcastChannel', createChannelClass(clock));

  const unsettled = new Set<Promise<unknown>>();
  /** The durable writes that a tab has listed as stored, by the id in their body. */
  const accepted = new Set<number>();
  const refused = new Set<number>();
  let lastWrite = 0;
  /** Whether new tokens may have had no way to reach the other tab, or the next load of this one. */
  let mayHaveLostTokens = false;

  function openTab() {
    const page = new EventTarget();
    vi.stubGlobal('document', page);
    const environment = createEnvironment();
    const session = createSession({
      storage,
      refresh(request) {
        mayHaveLostTokens ||= storage.mood !== 'working';
        return server.refresh(request);
      },
      onEnd(reason) {
        if (!server.hasCostTheSession && !mayHaveLostTokens) violate(`nobody is signed out by mistake (${reason})`);
      },
    });
    const client = createClient({
      baseUrl: 'http://simulated.test',
      fetch: server.fetch,
      clock,
      environment,
      session,
      plugins: [durableWrites({ storage, mutations: [writes.durable] })],
      report: (error: any) => expectedReport.test(error.message) || violate(`nothing is reported (${error.stack})`),
    });
    return { client, session, environment, page };
  }

  function track(promise: Promise<unknown>, onError?: (error: any) => void) {
    const tracked = promise.catch((error) =>
      error.kind === 'unexpected' || !error.kind ? violate(error.stack) : onError?.(error),
    );
    unsettled.add(tracked);
    void tracked.then(() => unsettled.delete(tracked));
  }

  const storedWrites = () =>
    [...storage.items].flatMap(([key, text]) => {
      const record = /writes\.\d+$/.test(key) && JSON.parse(text);
      return record ? { ...record, bodyId: JSON.parse(record.args).at(-1) } : [];
    });

  function noteAccepted() {
    const listed = tabs.flatMap(({ client }) => selectDurableWrites(client.store.getState()).map(({ id }) => id));
    for (const { id, bodyId } of storedWrites()) if (listed.includes(id)) accepted.add(bodyId);
  }

  const tabs = [openTab(), openTab()];
  const take: Record<keyof typeof actions, (tab: number, argument: any) => unknown> = {
    wait: (_, duration) => clock.advance(duration),
    write(tab, kind: keyof typeof writes) {
      const id = ++lastWrite;
      track(
        tabs[tab]!.client.mutate(writes[kind], { body: { id } }),
        (error) => error.kind === 'request' && refused.add(id),
      );
    },
    fetch: (tab) => track(tabs[tab]!.client.fetch(getBalance)),
    expire: server.expireTokens,
    reload(tab) {
      mayHaveLostTokens ||= server.openRefreshes > 0;
      tabs[tab]!.client.dispose();
      tabs[tab] = openTab();
    },
    focus: (tab) => tabs[tab]!.environment.setVisible(true),
    freeze: (tab, isFrozen) => tabs[tab]!.page.dispatchEvent(new Event(isFrozen ? 'freeze' : 'resume')),
    storage(_, mood) {
      mayHaveLostTokens ||= mood !== 'working' && server.openRefreshes > 0;
      storage.setMood(mood);
    },
  };

  const signIn = () =>
    tabs[0]!.session.signIn({ ...server.issueTokens(), userId: 'user' }).then(() => clock.advance(1));
  await signIn();
  for (const [name, tab, argument, yields] of steps) {
    const result = take[name](tab, argument);
    if (!yields && name !== 'wait') continue;
    await result;
    await clock.advance(0);
    noteAccepted();
  }

  // With every fault mended and the user signed in, all must come to rest.
  server.isHealed = true;
  storage.setMood('working');
  for (const tab of [0, 1]) take.freeze(tab, false);
  const isBusy = () => unsettled.size > 0 || storedWrites().some(({ error, bodyId }) => !error && accepted.has(bodyId));
  for (let round = 0; round < 20 && (round < 2 || isBusy()); round++) {
    await clock.advance(31_000);
    if (!tabs[0]!.session.getState().signedIn) await signIn();
  }
  if (unsettled.size > 0) violate('every promise settles');
  const failed = new Set(storedWrites().flatMap(({ error, bodyId }) => (error ? bodyId : [])));
  for (const id of accepted) {
    if (!server.applied.has(id) && !failed.has(id) && !refused.has(id)) violate('no write is lost');
  }

  for (const { client } of tabs) client.dispose();
  await clock.advance(1);
  return [...broken];
}
