import type { Job } from './work/sampler.ts';

export const libraries = {
  wirechart: 'Wirechart',
  tanstack: 'TanStack Query',
  rtk: 'RTK Query',
  swr: 'SWR',
  'tanstack-ky': 'TanStack over ky',
  'tanstack-batched': 'TanStack with batshit',
};
export const hosts = { node: 'Node', chromium: 'Chromium' };
export const peers = ['tanstack', 'rtk', 'swr'] as const;

export type LibraryName = keyof typeof libraries;
export type HostName = keyof typeof hosts;

/** Wirechart's median may be `most` times that of a library, of the fastest peer, or its own in another row. */
export interface Target {
  most: number;
  of: LibraryName | 'fastest' | { row: string };
  /** Where it is a target. Elsewhere the ratio is only shown. Default: both. */
  hosts?: HostName[];
}

export interface Row extends Pick<Job, 'workload' | 'count' | 'tagged' | 'prompt' | 'batches' | 'countsWaiting'> {
  name: string;
  title: string;
  targets: Target[];
  /** Goes after the server's URL in the base URL. */
  folder?: string;
  /** Default: Wirechart and the three peers. */
  libraries?: LibraryName[];
  /** Default: both. */
  hosts?: HostName[];
}

export const rows: Row[] = [
  {
    name: 'mount',
    title: 'Mount 1,000 components on 1,000 keys',
    workload: 'mountKeys',
    count: 1000,
    libraries: ['wirechart', ...peers, 'tanstack-ky'],
    targets: [
      { most: 1.1, of: 'tanstack-ky', hosts: ['chromium'] },
      { most: 0.25, of: 'rtk' },
    ],
  },
  {
    name: 'mount-staggered',
    title: 'The same, each answer in a task of its own',
    workload: 'mountStaggered',
    count: 1000,
    libraries: ['wirechart', 'tanstack', 'tanstack-ky'],
    targets: [],
  },
  {
    name: 'one-key',
    title: 'Mount 1,000 components on one key; one request',
    workload: 'mountOneKey',
    count: 1000,
    prompt: true,
    targets: [{ most: 0.6, of: 'fastest', hosts: ['node'] }],
  },
  {
    name: 'cached',
    title: 'Mount 1,000 components on fresh cached data; one render each',
    workload: 'mountCached',
    count: 1000,
    targets: [{ most: 1, of: 'fastest', hosts: ['chromium'] }],
  },
  {
    name: 'refetch',
    title: 'Refetch one of 1,000 mounted keys; no other component renders',
    workload: 'refetchOne',
    count: 1000,
    libraries: ['wirechart', ...peers, 'tanstack-ky'],
    prompt: true,
    targets: [
      { most: 1.2, of: 'tanstack-ky', hosts: ['chromium'] },
      { most: 0.1, of: 'rtk' },
    ],
  },
  {
    name: 'refetch-10k',
    title: 'The same with 10,000 mounted',
    workload: 'refetchOne',
    count: 10_000,
    prompt: true,
    libraries: ['wirechart'],
    targets: [{ most: 1.5, of: { row: 'refetch' } }],
  },
  {
    name: 'lifecycle',
    title: 'Load, invalidate and unmount 1,000 keys',
    workload: 'lifecycle',
    count: 1000,
    tagged: true,
    libraries: ['wirechart', 'tanstack'],
    targets: [],
  },
  {
    name: 'lifecycle-10k',
    title: 'The same with 10,000 keys',
    workload: 'lifecycle',
    count: 10_000,
    tagged: true,
    libraries: ['wirechart'],
    targets: [{ most: 12, of: { row: 'lifecycle' } }],
  },
  {
    name: 'large',
    title: 'Refetch 5 MB of JSON with one row changed; the others keep their identity',
    workload: 'refetchLarge',
    count: 5_000_000,
    prompt: true,
    targets: [{ most: 1, of: 'tanstack' }],
  },
  {
    name: 'http',
    title: '2,000 requests over loopback HTTP, 16 at a time',
    workload: 'overHttp',
    count: 2000,
    libraries: ['wirechart', 'tanstack-ky'],
    hosts: ['node'],
    targets: [{ most: 1.25, of: 'tanstack-ky' }],
  },
  {
    name: 'rows',
    title: '500 rows that each load their record, over HTTP/1.1 with 20 ms of latency',
    workload: 'rowsOverHttp',
    count: 500,
    folder: '/far',
    batches: true,
    countsWaiting: true,
    libraries: ['wirechart', 'tanstack', 'tanstack-batched'],
    hosts: ['chromium'],
    targets: [
      { most: 0.15, of: 'tanstack' },
      { most: 1.1, of: 'tanstack-batched' },
    ],
  },
  {
    name: 'stream',
    title: '50,000 messages of an event stream into a mounted component',
    workload: 'streamTicks',
    count: 50_000,
    countsWaiting: true,
    libraries: ['wirechart', 'tanstack'],
    targets: [{ most: 0.5, of: 'tanstack' }],
  },
  {
    name: 'durable',
    title: 'Store, send and remove 100 durable writes of 200 bytes',
    workload: 'durableTime',
    count: 100,
    libraries: ['wirechart'],
    targets: [],
  },
  {
    name: 'durable-1k',
    title: 'The same with 1,000 writes',
    workload: 'durableTime',
    count: 1000,
    libraries: ['wirechart'],
    targets: [{ most: 12, of: { row: 'durable' } }],
  },
  {
    name: 'durable-text',
    title: 'Text written to storage for those 100 writes',
    workload: 'durableText',
    count: 100,
    libraries: ['wirechart'],
    hosts: ['node'],
    targets: [],
  },
  {
    name: 'durable-text-1k',
    title: 'The same for 1,000 writes',
    workload: 'durableText',
    count: 1000,
    libraries: ['wirechart'],
    hosts: ['node'],
    targets: [{ most: 12, of: { row: 'durable-text' } }],
  },
  {
    name: 'heap',
    title: 'Heap per settled, unwatched entry',
    workload: 'heapPerEntry',
    count: 2000,
    hosts: ['node'],
    targets: [{ most: 0.6, of: 'tanstack' }],
  },
];
