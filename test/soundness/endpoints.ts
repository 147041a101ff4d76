import { infiniteQuery, mutation, query, trackProgress, typed } from 'wirechart';
import type { Write } from './backend.ts';

export interface Reading {
  user: string;
  /** Rises with each request, in the order in which they were sent. */
  sentAs: number;
  version: number;
  /** The writes whose optimistic edits are showing. */
  edits?: number[];
  /** What recipes have added. The server knows nothing of these. */
  notes?: number[];
}

const response = typed<Reading>();
const body = typed<Write>();
const provides = ['readings'];
const invalidates = provides;

const cached = query('GET readings/cached', { response, provides, staleTime: 600_000 });
const uncached = query('GET readings/uncached', {
  response,
  provides: ({ data }) => (data.user ? provides : []),
  gcTime: 100,
});

const tracked = query('GET readings/tracked', { response, provides, progress: trackProgress(), retry: false });
const reserve = mutation('reserve', { run: () => {} });

/** The list begins at page 0, and has two more after it. The page before it is empty, and does not say what follows. */
const getPage = query('GET readings/page', {
  query: typed<{ page?: number }>(),
  provides,
  transform: (reading, { headers }) => ({ ...(reading as Reading), page: Number(headers.get('page')) }),
});
const list = infiniteQuery(getPage, {
  next: ({ page }) => page >= 0 && page < 2 && { query: { page: page + 1 } },
  previous: ({ page }) => page === 0 && { query: { page: -1 } },
});

/** What the rules read of any query's data. A list is as old as its oldest page. */
export function readingOf(data: any): Reading {
  if (!data.pages) return data;
  const users = new Set<string>(data.pages.map(({ user }: Reading) => user));
  const version = Math.min(...data.pages.map((page: Reading) => page.version));
  return { user: users.size === 1 ? [...users][0]! : 'mixed', sentAs: 0, version };
}

export type Name = keyof typeof queries;

export const queries = {
  list,
  /** No write makes it stale, so nothing but the simulation's own steps may take an edit away. */
  noted: query('GET readings/noted', { response }),
  cached,
  uncached,
  tracked,
  polled: query('GET readings/polled', { response, provides, staleTime: 5000, poll: { every: 10_000 } }),
  awaited: query('GET readings/awaited', {
    response,
    provides,
    poll: { every: 3000, until: ({ sentAs }) => sentAs % 3 === 0, timeout: 40_000 },
  }),
  derived: query('derived', {
    staleTime: 600_000,
    retry: { limit: 1 },
    async run(_, { fetch }) {
      const [first, second] = await Promise.all([fetch(cached), fetch(uncached)]);
      return {
        user: first.user === second.user ? first.user : 'mixed',
        sentAs: 0,
        version: Math.min(first.version, second.version),
      };
    },
  }),
  reserved: query('reserved', {
    provides,
    retry: false,
    timeout: 20_000,
    async run(_, { fetch, mutate }) {
      await mutate(reserve, {}, { undo: (_, steps) => steps.fetch(tracked) });
      return { ...(await fetch(uncached, {}, { retry: false })), sentAs: 0 };
    },
  }),
  forbidden: query('GET forbidden', { response }),
};

const plain = mutation('POST writes/plain', { body, response, invalidates });

export const mutations = {
  plain,
  queued: mutation('POST writes/plain?lane=shared', {
    body,
    response,
    invalidates,
    queue: { name: 'shared', limit: 3 },
  }),
  idempotent: mutation('POST writes/idempotent?lane=shared', {
    body,
    response,
    invalidates,
    queue: 'shared',
    idempotent: true,
  }),
  durable: mutation('POST writes/durable?lane=durable', { body, response, invalidates, durable: true }),
  optimistic: mutation('POST writes/optimistic', {
    body,
    response,
    invalidates,
    optimistic: ({ body: { id } }, { patch }) =>
      patch(cached, {}, (draft) => void (draft.edits = [...(draft.edits ?? []), id])),
  }),
  chain: mutation('chain', {
    body,
    idempotent: true,
    retry: { limit: 1 },
    async run({ body: write }, { fetch, mutate }) {
      const written = await mutate(
        plain,
        { body: write },
        { undo: (_, steps) => steps.mutate(plain, { body: { ...write, id: -write.id } }) },
      );
      await fetch(uncached, {}, { retry: false });
      return written;
    },
  }),
};
