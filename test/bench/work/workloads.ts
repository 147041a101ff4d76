import { installBackend, labelFor, labelOf, listJson, nextTask } from './backend.ts';
import type { Item, Library, TextStorage } from './library.ts';
import { createScreen, type Screen } from './screen.ts';
import { tickChunks } from './ticker.ts';

export interface Tools {
  library: Library;
  count: number;
  /** The ms that `work` takes, with the microtasks that it leaves behind. */
  time(this: void, work: () => unknown): Promise<number>;
  /** Something that Wirechart promises. It fails the run for Wirechart, and is a footnote for a peer. */
  promised(this: void, what: string, actual: number, expected: number): void;
}

/** Sets up, and gives the function that takes one sample. */
type Workload = (tools: Tools) => Promise<() => Promise<number>>;

const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

export function verify(what: string, actual: unknown, expected: unknown): void {
  if (actual !== expected) throw new Error(`${what}: expected ${String(expected)}, got ${String(actual)}.`);
}

function verifyLabels(screen: Screen, versionOf: (id: number) => number): void {
  const labels = screen.labels();
  screen.cells.forEach(({ id }, index) => verify(`Component ${index}`, labels[index], labelFor(id, versionOf(id))));
}

const mounting =
  ({ oneKey = false, cached = false, staggered = false }): Workload =>
  async ({ library, count, time, promised }) =>
  async () => {
    const backend = installBackend({ staggered });
    const cache = library.createCache();
    const ids = range(count).map((id) => (oneKey ? 0 : id));
    if (cached) await Promise.all(ids.map((id) => cache.load(id)));
    const screen = createScreen(library, cache, ids);
    const elapsed = await time(screen.mount);
    // A render or a request that a library has put off until a timer counts too.
    await new Promise((resolve) => setTimeout(resolve, 20));
    verifyLabels(screen, () => 0);
    verify('Requests', backend.requests, oneKey ? 1 : count);
    if (cached) promised('renders per component', screen.renders() / count, 1);
    screen.unmount();
    cache.dispose();
    return elapsed;
  };

const refetchOne: Workload = async ({ library, count, time, promised }) => {
  const backend = installBackend();
  const screen = createScreen(library, library.createCache(), range(count));
  const versions = range(count).fill(0);
  await screen.mount();
  let batch = 5;
  let id = 0;

  return async () => {
    const turns = range(batch).map(() => screen.cells[(id = (id + 37) % count)]!);
    backend.requests = 0;
    for (const cell of screen.cells) cell.renders = 0;
    const elapsed = await time(async () => {
      for (const cell of turns) {
        versions[cell.id] = ++backend.version;
        await screen.untilShown(1, cell.refetch!);
      }
    });
    verifyLabels(screen, (shown) => versions[shown]!);
    verify('Requests', backend.requests, turns.length);
    promised('renders of other components', screen.renders() - turns.reduce((sum, cell) => sum + cell.renders, 0), 0);
    // One refetch is too short for the clock, so a sample is the mean of about 50 ms of them, each on another key.
    batch = Math.min(Math.max(Math.round((50 * batch) / elapsed), 5), 250);
    return elapsed / turns.length;
  };
};

const lifecycle: Workload =
  async ({ library, count, time }) =>
  async () => {
    const backend = installBackend();
    const cache = library.createCache();
    const screen = createScreen(library, cache, range(count));
    let elapsed = await time(screen.mount);
    verifyLabels(screen, () => 0);
    backend.version = 1;
    elapsed += await time(() => screen.untilShown(count, () => cache.invalidateAll()));
    verifyLabels(screen, () => 1);
    elapsed += await time(screen.unmount);
    verify('Requests', backend.requests, 2 * count);
    verify('Components left', screen.labels().length, 0);
    cache.dispose();
    return elapsed;
  };

const refetchLarge: Workload = async ({ library, count, time, promised }) => {
  const bodies = [listJson(count, 0), listJson(count, 1)];
  const backend = installBackend({ body: (_, version) => bodies[version]! });
  const screen = createScreen(library, library.createCache(), [0]);
  const cell = screen.cells[0]!;
  await screen.mount();

  return async () => {
    const before = cell.data as Item[];
    Object.assign(backend, { requests: 0, version: 1 - backend.version });
    const elapsed = await time(() => screen.untilShown(1, cell.refetch!));
    const after = cell.data as Item[];
    verifyLabels(screen, () => backend.version);
    verify('Requests', backend.requests, 1);
    verify('Rows', after.length, before.length);
    promised('rows with a new identity', after.filter((row, index) => row !== before[index]).length, 1);
    return elapsed;
  };
};

const overHttp: Workload = async ({ library, count, time }) => {
  const { fetch } = globalThis;
  let requests = 0;
  globalThis.fetch = (...call) => (requests++, fetch(...call));

  return async () => {
    const cache = library.createCache();
    const ids = range(count).values();
    const labels: unknown[] = [];
    requests = 0;
    async function work(): Promise<void> {
      for (const id of ids) labels[id] = labelOf(await cache.load(id));
    }
    const elapsed = await time(() => Promise.all(range(16).map(work)));
    for (const id of range(count)) verify(`Answer ${id}`, labels[id], labelFor(id, 0));
    verify('Requests', requests, count);
    cache.dispose();
    return elapsed;
  };
};

const rowsOverHttp: Workload =
  async ({ library, count, time }) =>
  async () => {
    const cache = library.createCache();
    const screen = createScreen(library, cache, range(count));
    const elapsed = await time(screen.mount);
    verifyLabels(screen, () => 0);
    screen.unmount();
    cache.dispose();
    return elapsed;
  };

const streamTicks: Workload = async ({ library, count, time }) => {
  const chunks = tickChunks(count);
  globalThis.fetch = async () => {
    const left = chunks.values();
    async function pull(body: ReadableStreamDefaultController): Promise<void> {
      await nextTask();
      const { value } = left.next();
      // The stream stays open, as a feed does.
      if (value) body.enqueue(value);
      else await new Promise(() => {});
    }
    return new Response(new ReadableStream({ pull }), { headers: { 'content-type': 'text/event-stream' } });
  };
  function useItem(): ReturnType<Library['useItem']> {
    const board = library.useBoard!();
    const label = board.count === count ? `${board.prices[`S${(count - 1) % 20}`]}` : '';
    return { data: { id: board.count, label }, refetch() {} };
  }

  return async () => {
    const cache = library.createCache();
    const screen = createScreen({ ...library, useItem }, cache, [0]);
    const elapsed = await time(screen.mount);
    verify('The last price', screen.labels()[0], `${(count - 1) / 4}`);
    screen.unmount();
    cache.dispose();
    return elapsed;
  };
};

async function heapInUse(): Promise<number> {
  // `fetch` frees some of its objects from finalizers, which run in a task after a collection.
  for (let pass = 0; pass < 4; pass++) await nextTask().then(() => gc!());
  return process.memoryUsage().heapUsed;
}

const heapPerEntry: Workload = async ({ library, count }) => {
  const backend = installBackend();
  // Kept to the end, or one sample's garbage could be freed during the next and count in its favour.
  const caches = [];

  return async () => {
    const cache = library.createCache();
    caches.push(cache);
    backend.requests = 0;
    const before = await heapInUse();
    for (const id of range(count)) verify(`Answer ${id}`, labelOf(await cache.load(id)), labelFor(id, 0));
    const after = await heapInUse();
    const screen = createScreen(library, cache, [0, count - 1]);
    await screen.mount();
    screen.unmount();
    verify('Requests, with the entries still cached', backend.requests, count);
    return (after - before) / count;
  };
};

const durableWrites =
  (measured: 'time' | 'text'): Workload =>
  async ({ library, count, time }) =>
  async () => {
    const backend = installBackend();
    const items = new Map<string, string>();
    let text = 0;
    const storage: TextStorage = {
      getItem: (key) => items.get(key),
      setItem: (key, value) => ((text += value.length), items.set(key, value)),
      removeItem: (key) => items.delete(key),
    };
    const bodies = range(count).map((id) => String(id).padEnd(200));
    const elapsed = await time(() => library.writeDurably!(storage, bodies));
    while (items.size > 0) await nextTask();
    verify('Requests', backend.requests, count);
    return measured === 'time' ? elapsed : text;
  };

export const workloads = {
  durableTime: durableWrites('time'),
  durableText: durableWrites('text'),
  mountKeys: mounting({}),
  mountStaggered: mounting({ staggered: true }),
  mountOneKey: mounting({ oneKey: true }),
  mountCached: mounting({ cached: true }),
  refetchOne,
  lifecycle,
  refetchLarge,
  overHttp,
  rowsOverHttp,
  streamTicks,
  heapPerEntry,
};
