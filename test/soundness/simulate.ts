import { createClient, createSession, dehydrate, hydrate, type RequestState } from 'wirechart';
import { createTestClock } from 'wirechart/testing';
import { createEnvironment } from '../support/client.ts';
import { storedEntries } from '../support/states.ts';
import { createBackend } from './backend.ts';
import { mutations, queries, readingOf, type Name, type Reading } from './endpoints.ts';
import { openPage, type Surroundings } from './page.ts';
import type { Schedule } from './schedule.ts';
import { paceOf, watchDirectly, watchWithHook, type OptionsName, type Watcher } from './watchers.ts';

const isPending = (status: string) => !['idle', 'success', 'error', 'polling'].includes(status);

/** The steps after which an edit must still show. The others may replace the data, or end its request. */
const sparesEdits = [
  'wait',
  'watch',
  'mount',
  'edit',
  'fetch',
  'refetch',
  'write',
  'jump',
  'replaceSlice',
  'visible',
  'online',
];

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
  let clockError = 0;
  const surroundings = {
    clock: { ...clock, now: () => clock.now() + clockError },
    trueTime: clock.now,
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
  let watchers: Watcher[] = [];
  /** The version that the latest write known to have succeeded gave the server. */
  let confirmed = 0;
  let lastWrite = 0;
  const controllers: AbortController[] = [];
  const unsettled = new Set<Promise<unknown>>();
  const failedWrites = new Set<number>();
  const newest = new Map<Name, number>();
  let lastNote = 0;
  /** The notes that were added to `noted` during its present request, and that its answer must therefore show. */
  let owedNotes: number[] = [];
  let visibleSince = clock.now();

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

  function see(name: Name, state: RequestState<any>) {
    if (!state.data) return;
    const data = readingOf(state.data);
    const pages = state.data.pages?.map(({ page }: any) => page).join();
    if (pages !== undefined && !/^(-1,)?0(,1(,2)?)?$/.test(pages)) violate(`a list keeps its pages (${pages})`);
    if (data.user !== signedInUser()) violate('no data crosses users');
    if (data.sentAs < (newest.get(name) ?? 0)) violate('no older answer replaces a newer one');
    newest.set(name, data.sentAs);
  }

  function fetch(name: Name, options?: object) {
    const [caller, atLeast] = [signedInUser(), confirmed];
    track(page.client.fetch(target(name), {}, { signal: abortable().signal, ...options }), (answer) => {
      const data = readingOf(answer);
      if (caller && data.user !== caller) violate('no data crosses users');
      if (name !== 'noted' && data.version < atLeast) violate('a read sees the writes before it');
    });
  }

  const watch =
    (how: typeof watchDirectly) =>
    ([name, options]: [Name, OptionsName]) => {
      function onEnd(data?: Reading) {
        if (name !== 'noted') return;
        if (data && owedNotes.some((note) => !data.notes?.includes(note))) violate('no edit is lost');
        owedNotes = [];
      }
      const callbacks = { onState: (state: any) => see(name, state), onSuccess: onEnd, onError: () => onEnd() };
      watchers.push(how(page.client, { name, options, since: clock.now(), mayLag: false }, callbacks));
    };
  /** What the server would say now, if someone is signed in. It does not count as later than any request. */
  function presentReading(name: Name): Reading | undefined {
    if (!page.session.getState().signedIn) return undefined;
    return { user: user!, sentAs: newest.get(name) ?? 0, version: backend.version };
  }
  const wanting = () => watchers.filter(({ options }) => options !== 'skipped');
  function hookAt(index: number) {
    const hooks = watchers.filter(({ rerender }) => rerender);
    return hooks[index % hooks.length];
  }

  const actions: Record<Schedule['steps'][number][0], (argument: any) => unknown> = {
    wait: (duration) => clock.advance(duration),
    watch: watch(watchDirectly),
    mount: watch(watchWithHook),
    rerender([index, options]) {
      const hook = hookAt(index);
      if (!hook) return;
      const before = page.client.getState(target(hook.name));
      const wasSkipped = hook.options === 'skipped';
      if (options !== hook.options) Object.assign(hook, { options, since: clock.now() });
      hook.rerender!();
      const isSent = !isPending(before.status) && isPending(page.client.getState(target(hook.name)).status);
      // A chain whose poll ends after a failed round sends its undos.
      if (isSent && !wasSkipped && before.status !== 'idle' && hook.name !== 'reserved') {
        violate('a change of options sends nothing');
      }
    },
    press([index, control]) {
      const hook = hookAt(index);
      if (!hook) return;
      const before = page.client.getState(target(hook.name));
      const outcome = hook.result!()[control]?.();
      if (outcome) track(outcome);
      if (hook.options === 'skipped' && page.client.getState(target(hook.name)) !== before) {
        violate('a skipped hook sends nothing');
      }
    },
    edit(name: Name) {
      const note = ++lastNote;
      const before = page.client.getState(target(name));
      page.client.setData(target(name), {}, (draft) =>
        draft
          ? void (draft.notes = [...(draft.notes ?? []), note])
          : name === 'cached'
            ? presentReading(name)
            : undefined,
      );
      if (!isPending(before.status) || !wanting().some((watcher) => watcher.name === name)) return;
      const { status, attempt } = page.client.getState(target(name));
      // `setData` flushes, and a watcher that has just left may then free the slot that this request was waiting for.
      const hasLeftQueue = before.status === 'queued' && isPending(status);
      const isDisturbed = !hasLeftQueue && (status !== before.status || attempt !== before.attempt);
      if (isDisturbed) violate('a wanted answer arrives (an edit ended it)');
      if (name === 'noted') owedNotes.push(note);
    },
    hydrate(name: Name) {
      const reading = presentReading(name);
      if (!reading) return;
      const renderer = createClient({ clock: surroundings.clock, session: createSession() });
      renderer.setData(target(name), {}, reading);
      hydrate(page.client, dehydrate(renderer), { freshFor: 0 });
      renderer.dispose();
    },
    jump: (offset) => (clockError += offset),
    replaceSlice: (how) => page.replaceSlice(how),
    leave: (index) => watchers.splice(index % watchers.length, 1)[0]?.stop(),
    fetch,
    abort: (index) => controllers.at(-1 - index)?.abort(),
    invalidate: (name) => track(name ? page.client.invalidate(target(name)) : page.client.invalidate('readings')),
    refetch(name) {
      fetch(name, { staleTime: 0 });
      if (!isPending(page.client.getState(target(name)).status)) violate('stale data is not served');
    },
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
      if (owner && !['derived', 'reserved', 'list'].includes(name)) page.client.setData(target(name), {}, reading);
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
    // The network returns, and the page misses the event, as one in the background can.
    silentlyOnline: () => environment.setOnline((backend.isReachable = true), { isAnnounced: false }),
    visible(isVisible) {
      if (!environment.isVisible()) visibleSince = clock.now();
      environment.setVisible(isVisible);
    },
    paused: (isPaused) => (isPaused ? page.client.pauseQueue('shared') : page.client.resumeQueue('shared')),
    async reload() {
      await close();
      // The page is gone, and its connections with it.
      backend.hangUp();
      newest.clear();
      page = openPage(surroundings);
    },
  };

  function check() {
    page.checkStore();
    for (const { data } of Object.values(storedEntries(page.client))) {
      if (data && readingOf(data).user !== signedInUser()) violate('no data crosses users');
      if (data?.edits?.some((id: number) => failedWrites.has(id))) violate('a failed edit is taken back');
    }
    for (const watcher of wanting()) {
      const state = page.client.getState(target(watcher.name));
      if (page.client.selector(target(watcher.name))(page.client.store.getState()) !== state) {
        violate('the store equals the cache');
      }
      if (state.status === 'idle' && !watcher.mayLag) violate(`a wanted answer arrives (${watcher.name} is idle)`);
      checkPace(watcher, state.status);
    }
  }

  function checkPace(watcher: Watcher, status: string) {
    const pace = paceOf(watcher);
    if (pace === undefined || watcher.mayLag) return;
    if (status === 'success' || status === 'idle') violate(`a wanted poll keeps its pace (it is ${status})`);
    const lastRound = page.pollingSince(queries[watcher.name]);
    const isAwake = environment.isVisible() || watcher.options === 'hidden';
    if (lastRound === undefined || !isAwake) return;
    const dueAt = Math.max(Math.max(lastRound, watcher.since) + pace, visibleSince);
    if (clock.now() > dueAt) violate('a wanted poll keeps its pace');
  }

  async function close() {
    page.client.dispose();
    for (const watcher of watchers) watcher.stop();
    watchers = [];
    await clock.advance(0);
    if (unsettled.size > 0) violate('every promise settles');
    const left = {
      entries: Object.keys(storedEntries(page.client)).length,
      // A refresh is heard out, since the server may be issuing tokens.
      connections: backend.open.size - backend.openRefreshes(),
      actors: page.runningActors().length,
    };
    for (const [what, count] of Object.entries(left)) if (count > 0) violate(`no ${what} are left after dispose`);
  }

  actions.signIn('a');
  for (const [name, argument, yields] of steps) {
    if (!sparesEdits.includes(name)) owedNotes = [];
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
  const isWaiting = ({ name }: Watcher) => isPending(page.client.getState(target(name)).status);
  const isBusy = () => unsettled.size > 0 || backend.open.size > 0 || wanting().some(isWaiting);
  for (let round = 0; round < 20 && (round === 0 || isBusy()); round++) {
    await clock.advance(15_001);
  }
  check();
  if (unsettled.size > 0) violate('every promise settles');
  for (const { name, mayLag } of wanting()) {
    const { status, data, error } = page.client.getState(target(name));
    if (isPending(status)) violate(`a wanted answer arrives (${name} is ${status})`);
    const isAnswered = (status === 'success' || status === 'polling') && !error && !mayLag && name !== 'noted';
    if (isAnswered && readingOf(data).version < confirmed) violate('what is watched shows the latest write');
  }

  await close();
  backend.hangUp();
  // What is due within this time is the server's own work on requests that were abandoned.
  await clock.advance(900);
  if (clock.pending() > 0) violate('no timers are left after dispose');
  return [...broken];
}
