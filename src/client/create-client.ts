import type { Abortable, Endpoint } from '../endpoint/endpoint.ts';
import { failure } from '../errors/request-error.ts';
import { idleState, type RequestState } from '../store/request-state.ts';
import type { WirechartRootState } from '../store/slice.ts';
import { readEntry } from '../store/table.ts';
import type { Client, WatchOptions } from './client.ts';
import { cancel, dispose, invalidate, retryNow, setData } from './controls.ts';
import { coreKey, emit, type Core } from './core.ts';
import { attemptCall, createCore } from './create-core.ts';
import { seedAt } from './entries.ts';
import type { Entry, Target } from './entry.ts';
import { open } from './interest.ts';
import type { ClientOptions } from './options.ts';
import { drop } from './reset.ts';
import { watch } from './watchers.ts';

/** As `core.target`, for a call that takes one kind of endpoint only. */
export function targetOf(
  core: Core,
  kind: Endpoint['kind'],
  endpoint: Endpoint,
  args: unknown,
  options?: object,
): Target {
  const target = core.target(endpoint, args, options);
  if (endpoint.kind === kind) return target;
  throw failure(endpoint.name, 'request', `it is a ${endpoint.kind}, and this call takes a ${kind}.`);
}

export function createClient(options: ClientOptions = {}): Client {
  const core = createCore(options);
  const { sync } = core;
  const keyOf = (query: Endpoint, args: unknown): string => targetOf(core, 'query', query, args).key;

  const caller = (kind: Endpoint['kind']) => (endpoint: Endpoint, args?: unknown, callOptions?: Abortable) =>
    attemptCall(endpoint, () => core.call(targetOf(core, kind, endpoint, args, callOptions), callOptions?.signal));
  const fetch = caller('query');

  /** A command on one entry or, with no arguments, on all of the query's. The store shows it by the time it returns. */
  const command = (act: (core: Core, entry: Entry) => void) => (query: Endpoint, args?: unknown) => {
    const key = keyOf(query, args);
    const entries = args === undefined ? [...core.entries.values()] : [core.entries.get(key)];
    for (const entry of entries) if (entry?.endpoint === query) act(core, entry);
    sync.flush();
  };

  const client = {
    [coreKey]: core,
    fetch,
    mutate: caller('mutation'),
    prefetch: (...call: Parameters<typeof fetch>) => Promise.allSettled([fetch(...call)]).then(() => {}),

    watch(
      query: Endpoint,
      args: unknown,
      listener: (state: RequestState) => void,
      { onSuccess, onError, ...rest }: WatchOptions = {},
    ) {
      const target = targetOf(core, 'query', query, args, rest);
      let last: RequestState | undefined;
      return watch(core, target, { onSuccess, onError }, () => {
        const state = readEntry(sync.slice().entries, target.key) ?? idleState;
        if (state !== last) core.guard(() => listener((last = state)), target);
      });
    },

    getState(query: Endpoint, args?: unknown) {
      return seedAt(core, keyOf(query, args))?.state ?? idleState;
    },

    selector(query: Endpoint, args?: unknown) {
      const key = keyOf(query, args);
      // Without our slice in the given state, `slice` says what is missing.
      return (state: Partial<WirechartRootState>) =>
        readEntry((state.wirechart ?? sync.slice()).entries, key) ?? idleState;
    },

    async invalidate(subject: string | Endpoint, args?: unknown) {
      const key = typeof subject === 'string' ? subject : keyOf(subject, args);
      await invalidate(core, args === undefined ? subject : key);
    },

    setData(query: Endpoint, args: unknown, data: unknown) {
      setData(core, open(core, targetOf(core, 'query', query, args)), data);
      sync.flush();
    },

    retryNow: command(retryNow),
    cancel: command(cancel),
    evict(query: Endpoint, args?: unknown) {
      // Data may be only in a seed or in storage. That of one entry is reached by opening it, and the rest goes stale.
      if (!core.disposed) open(core, targetOf(core, 'query', query, args));
      if (args === undefined) emit(core, 'invalidated', [query]);
      command(drop)(query, args);
    },
    pauseQueue: (name: string) => core.queues.setPaused(name, true),
    resumeQueue: (name: string) => core.queues.setPaused(name, false),

    get store() {
      return sync.store();
    },
    reducer: sync.reducer,
    middleware: sync.middleware,
    dispose: () => dispose(core),
  };
  return client as Client;
}
