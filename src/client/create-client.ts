import type { Abortable, AnyEndpoint, Definition, Endpoint } from '../endpoint/endpoint.ts';
import { checkNames } from '../endpoint/option-names.ts';
import type { Target } from '../endpoint/target.ts';
import { asPromise } from '../errors/outcome.ts';
import { hostKey, type Change } from '../features/feature.ts';
import { queues } from '../features/queues/index.ts';
import { isDevelopment } from '../platform/development.ts';
import { mapLeaves } from '../platform/plain.ts';
import { idleState, type RequestState } from '../store/request-state.ts';
import { isSlice, type WirechartRootState } from '../store/slice.ts';
import { readEntry } from '../store/table.ts';
import { assemble } from './assemble.ts';
import type { Client, WatchStreamOptions } from './client.ts';
import { clientOptionNames, type ClientOptions } from './options.ts';

export function createClient(options: ClientOptions = {}): Client {
  if (isDevelopment) checkNames('createClient', options, clientOptionNames);
  const { host, store, dispose } = assemble({ ...options });
  const { cache, requests, guard } = host;
  const { resolveAs } = host.endpoints;
  /** For the methods that take a stream wherever they take a query. */
  const watchable = (endpoint: AnyEndpoint, args: unknown, callOptions?: object): Target =>
    resolveAs(endpoint?.kind === 'stream' ? 'stream' : 'query', endpoint, args, callOptions);
  const keyOf = (endpoint: AnyEndpoint, args: unknown): string => watchable(endpoint, args).key;

  const caller = (kind: Endpoint['kind']) => (endpoint: Endpoint, args?: unknown, callOptions?: Abortable) =>
    asPromise(endpoint, () => requests.call(resolveAs(kind, endpoint, args, callOptions), callOptions?.signal));
  const fetch = caller('query');

  /** A command to one entry or, with no arguments, to all of the query's. The store shows it by the time it returns. */
  const command = (type: 'RETRY_NOW' | 'CANCEL') => (query: Endpoint, args?: unknown) => {
    const key = keyOf(query, args);
    const entries = args === undefined ? cache.entries() : [cache.get(key)];
    for (const entry of entries) if (entry?.endpoint === query) requests.command(entry, type);
    store.flush();
  };

  const client = {
    [hostKey]: host,
    fetch,
    mutate: caller('mutation'),
    prefetch: (...call: Parameters<typeof fetch>) => Promise.allSettled([fetch(...call)]).then(() => {}),

    watch(
      query: Endpoint,
      args: unknown,
      listener: (state: RequestState) => void,
      { onSuccess, onError, onMessage, ...rest }: WatchStreamOptions = {},
    ) {
      const target = watchable(query, args, rest);
      let last: RequestState | undefined;
      function tellIfChanged(): void {
        const state = readEntry(store.slice().entries, target.key) ?? idleState;
        if (state === last) return;
        last = state;
        guard(() => listener(state), target);
      }
      return requests.watch(target, { onSuccess, onError, onMessage, listener: tellIfChanged }).stop;
    },

    getState: (query: Endpoint, args?: unknown) => cache.peek(keyOf(query, args))?.state ?? idleState,

    getEntries(query: Endpoint) {
      // This throws for anything but a query.
      resolveAs('query', query, undefined);
      const entries = cache.entries().filter((entry) => host.endpoints.isEntryOf(query, entry));
      // A copy, because the entry's next request sends its own.
      return entries.map(({ args, state }) => ({ args: mapLeaves(args, (leaf) => leaf), state }));
    },

    selector(query: Endpoint, args?: unknown) {
      const key = keyOf(query, args);
      // If the given state has no slice of ours, `slice` throws an error that says what is missing.
      return ({ wirechart = store.slice() }: Partial<WirechartRootState>) =>
        (isSlice(wirechart) ? readEntry(wirechart.entries, key) : undefined) ?? idleState;
    },

    async invalidate(subject: string | Endpoint, args?: unknown) {
      const key = typeof subject === 'string' ? subject : resolveAs('query', subject, args).key;
      await requests.invalidate(args === undefined ? subject : key);
    },

    setData(query: Endpoint, args: unknown, data: unknown) {
      const change: Change<'edit' | 'value'> =
        typeof data === 'function' ? { origin: 'edit', recipe: data as () => unknown } : { origin: 'value', data };
      requests.write(requests.open(resolveAs('query', query, args)), change);
      store.flush();
    },

    retryNow: command('RETRY_NOW'),
    cancel: command('CANCEL'),
    evict(query: Definition, args?: unknown) {
      const key = keyOf(query as Endpoint, args);
      if (!host.isDisposed()) host.evict(query, args === undefined ? undefined : key);
      store.flush();
    },
    pauseQueue: (name: string) => host.use(queues).setPaused(name, true),
    resumeQueue: (name: string) => host.use(queues).setPaused(name, false),

    get store() {
      return store.store();
    },
    reducer: store.reducer,
    middleware: store.middleware,
    dispose,
  };
  return client as unknown as Client;
}
