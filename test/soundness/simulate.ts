import type { RequestState } from 'wirechart';
import { createTestClock } from 'wirechart/testing';
import { createEnvironment } from '../support/client.ts';
import { storedEntries } from '../support/states.ts';
import { createBackend } from './backend.ts';
import { mutations, queries, type Reading } from './endpoints.ts';
import { openPage, type Surroundings } from './page.ts';
import type { Schedule } from './schedule.ts';

type Name = keyof typeof queries;

function memoryStorage() {
  const items = new Map<string, string>();
  return {
    getItem: async (key: string) => items.get(key),
    setItem: async (key: string, text: string) => items.set(key, text),
    removeItem: async (key: string) => items.delete(key),
  };
}

/** Drives a real client through the schedule, and gives the rules that it broke. */
export async function simulate(
  { concurrency, storesTokens, faults, steps }: Schedule,
  onTransition?: Surroundings['onTransition'],
) {
  const broken = new Set<string>();
  const violate = (rule: string) => void broken.add(rule);
  const clock = createTestClock();
  const environment = createEnvironment();
  const backend = createBackend(clock, faults, violate);
  const surroundings = {
    clock,
    backend,
    environment,
    concurrency,
    violate,
    onTransition,
    storage: memoryStorage(),
    storesTokens,
  };
  let page = openPage(surroundings);

  let user: string | undefined;
  let watchers: { name: Name; stop(): void; mayLag: boolean }[] = [];
  /** The version that the latest write known to have succeeded gave the server. */
  let confirmed = 0;
  let lastWrite = 0;
  const controllers: AbortController[] = [];
  const unsettled = new Set<Promise<unknown>>();
  const failedWrites = new Set<number>();
  const newest = new Map<Name, number>();

  const signedInUser = () => (page.session.getState().status === 'signed-out' ? undefined : user);
  const target = (name: Name) => queries[name] as typeof queries.cached;

  function track<Data>(promise: Promise<Data>, onData?: (data: Data) => void, onError?: () => void) {
    const tracked = promise.then(onData, (error) =>
      error.kind === 'unexpected' || !error.kind ? violate(error.stack) : onError?.(),
    );
    unsettled.add(tracked);
    void tracked.then(() => unsettled.delete(tracked));
  }

  function abortable() {
    controllers.push(new AbortController());
    return controllers.at(-1)!;
  }

  function see(name: Name, { data }: RequestState<Reading>) {
    if (!data) return;
    if (data.user !== signedInUser()) violate('no data crosses users');
    if (data.sentAs < (newest.get(name) ?? 0)) violate('no older answer replaces a newer one');
    newest.set(name, data.sentAs);
  }

  function fetch(name: Name, options?: object) {
    const [caller, atLeast] = [signedInUser(), confirmed];
    track(page.client.fetch(target(name), {}, { signal: abortable().signal, ...options }), (data) => {
      if (caller && data.user !== caller) violate('no data crosses users');
      if (data.version < atLeast) violate('a read sees the writes before it');
    });
  }

  const actions: Record<Schedule['steps'][number][0], (argument: any) => unknown> = {
    wait: (duration) => clock.advance(duration),
    watch([name, poll]) {
      const stop = page.client.watch(target(name), {}, (state) => see(name, state), { poll });
      watchers.push({ name, stop, mayLag: false });
    },
    leave: (index) => watchers.splice(index % watchers.length, 1)[0]?.stop(),
    fetch,
    abort: (index) => controllers.at(-1 - index)?.abort(),
    invalidate: (name) => track(name ? page.client.invalidate(target(name)) : page.client.invalidate('readings')),
    refetch: (name) => fetch(name, { staleTime: 0 }),
    retryNow: (name) => page.client.retryNow(target(name)),
    evict: (name) => page.client.evict(target(name)),
    cancel(name) {
      page.client.cancel(target(name));
      for (const watcher of watchers) watcher.mayLag = true;
    },
    setData(name) {
      const owner = page.session.getState().signedIn && user;
      const reading = { user: owner as string, sentAs: backend.serial(), version: backend.version };
      // Data written by hand has read no steps, so a derived query would have nothing to go stale with.
      if (owner && name !== 'derived' && name !== 'reserved') page.client.setData(target(name), {}, reading);
    },
    write(name: keyof typeof mutations) {
      const body = { id: ++lastWrite, user: signedInUser() };
      const written = page.client.mutate(
        mutations[name] as typeof mutations.plain,
        { body },
        { signal: abortable().signal },
      );
      track(
        written,
        ({ version }) => (confirmed = Math.max(confirmed, version)),
        () => failedWrites.add(body.id),
      );
    },
    expire: backend.expireTokens,
    signIn: (name) => track(page.session.signIn({ ...backend.issueTokens((user = name)), userId: name })),
    signOut: () => ((user = undefined), track(page.session.signOut())),
    online: (isOnline) => environment.setOnline((backend.isReachable = isOnline)),
    visible: (isVisible) => environment.setVisible(isVisible),
    paused: (isPaused) => (isPaused ? page.client.pauseQueue('shared') : page.client.resumeQueue('shared')),
    async reload() {
      await close();
      newest.clear();
      page = openPage(surroundings);
    },
  };

  function check() {
    page.checkStore();
    for (const { data } of Object.values(storedEntries(page.client))) {
      if (data && data.user !== signedInUser()) violate('no data crosses users');
      if (data?.edits?.some((id: number) => failedWrites.has(id))) violate('a failed edit is taken back');
    }
  }

  async function close() {
    page.client.dispose();
    watchers = [];
    await clock.advance(0);
    if (unsettled.size > 0) violate('every promise settles');
    const left = {
      entries: Object.keys(storedEntries(page.client)).length,
      connections: backend.open.size,
      actors: page.runningActors().length,
    };
    for (const [what, count] of Object.entries(left)) if (count > 0) violate(`no ${what} are left after dispose`);
  }

  actions.signIn('a');
  for (const [name, argument, yields] of steps) {
    const result = actions[name](argument);
    if (!yields && name !== 'wait' && name !== 'reload') continue;
    await result;
    await clock.advance(0);
    check();
  }

  // With every fault mended, all must come to rest without the help of `dispose`.
  backend.isHealed = true;
  actions.online(true);
  actions.visible(true);
  actions.paused(false);
  for (let round = 0; round < 20 && (round === 0 || unsettled.size > 0 || backend.open.size > 0); round++) {
    await clock.advance(15_001);
  }
  check();
  if (unsettled.size > 0) violate('every promise settles');
  for (const { name, mayLag } of watchers) {
    const { status, data } = page.client.getState(target(name));
    if (status === 'success' && !mayLag && data.version < confirmed) violate('what is watched shows the latest write');
  }

  await close();
  // What is due within this time is the server's own work on requests that were abandoned.
  await clock.advance(900);
  if (clock.pending() > 0) violate('no timers are left after dispose');
  return [...broken];
}
