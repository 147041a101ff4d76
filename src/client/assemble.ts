import { toObserver } from 'xstate';
import { Cache } from '../cache/cache.ts';
import type { Definition } from '../endpoint/endpoint.ts';
import { createEndpoints } from '../endpoint/target.ts';
import { asPromise, ignorable } from '../errors/outcome.ts';
import { createReporter } from '../errors/reporter.ts';
import { failure } from '../errors/request-error.ts';
import { attemptKey, hostKey, type Feature, type Host } from '../features/feature.ts';
import { optimisticUpdates } from '../features/optimistic/index.ts';
import { queues } from '../features/queues/index.ts';
import { systemClock } from '../platform/clock.ts';
import { browserEnvironment, type Environment } from '../platform/environment.ts';
import { changeUser, drop, dropAll } from '../request/changes.ts';
import { createRequests, createScope } from '../request/requests.ts';
import { port, type SessionPort } from '../session/port.ts';
import { getAnswer } from '../sources/answer.ts';
import type { ChainHost } from '../sources/run/chain.ts';
import { createSync, type Sync } from '../store/sync.ts';
import { HookRegistry } from './hooks.ts';
import type { ClientOptions } from './options.ts';

/** A client's parts, wired together. */
export interface Assembly {
  readonly host: Host;
  readonly store: Sync;
  dispose(this: void): void;
}

function sessionsIn({ session, sessions }: ClientOptions): Map<string, SessionPort> {
  const named = Object.entries({ ...sessions, ...(session && { default: session }) });
  return new Map(named.map(([name, each]) => [name, each[port]]));
}

export function assemble(options: ClientOptions): Assembly {
  const { clock = systemClock, environment: device = browserEnvironment } = options;
  const { report, guard } = createReporter(options.report);
  const hooks = new HookRegistry(guard);
  const sessions = sessionsIn(options);
  const endpoints = createEndpoints(options, sessions, (extension) => extension['~install'](host as never));
  const installed = new Map<Feature<unknown>, unknown>();
  let userChangeCount = 0;
  let hasBeenDisposed = false;
  const userChanges = (): number => userChangeCount;
  const isDisposed = (): boolean => hasBeenDisposed;

  const environment: Environment = {
    isOnline: () => device.isOnline() && !hooks.named('isOffline').some((isOffline) => isOffline()),
    isVisible: () => device.isVisible(),
    subscribe: (listener) => device.subscribe(listener),
  };
  const store = createSync({
    guard,
    entries: () => cache.all(),
    request: (endpoint, args) => ignorable(asPromise(endpoint, () => requests.call(endpoints.resolve(endpoint, args)))),
  });
  const cache: Cache = new Cache({ clock, guard, listener: hooks.forCache(), publish: store.writeEntry });
  const chainHost: ChainHost = {
    endpoints,
    userChanges,
    report,
    call: (target, signal) => requests.call(target, signal),
    entryAt: (key) => cache.get(key),
    contextFor: (attempt) => ({ [hostKey]: host, [attemptKey]: attempt }),
  };
  const features = hooks.forRequests((attempt) => getAnswer(attempt, chainHost));
  const { mapError, onError, concurrency } = options;
  const scope = createScope(
    {
      report,
      guard,
      clock,
      environment,
      sessions,
      cache,
      store,
      features,
      isDisposed,
      mapError,
      onError,
      config: options,
    },
    concurrency,
  );
  const requests = createRequests(scope);

  function evict(query: Definition, key?: string): void {
    const isMeant = (cached: { key: string }): boolean => key === undefined || cached.key === key;
    hooks.emit('evicted', query, key);
    cache.removeSeeds(isMeant, query);
    const entries = key === undefined ? cache.entries() : [cache.get(key)];
    for (const entry of entries) if (entry?.endpoint === query) drop(scope, entry, { origin: 'eviction' });
  }

  function install<Api>(feature: Feature<Api>): Api {
    if (!installed.has(feature)) installed.set(feature, feature(host));
    return installed.get(feature) as Api;
  }

  const host: Host = Object.freeze({
    options,
    clock,
    environment,
    sessions,
    endpoints,
    cache,
    requests,
    store,
    report,
    guard,
    evict,
    userChanges,
    isDisposed,
    use: install,
    attach: hooks.attach.bind(hooks),
  });

  function attachSession(name: string, session: SessionPort): () => void {
    return session.attach({
      name,
      clock,
      report,
      inspect: (event) => hooks.emit('inspection', event),
      reset(ending) {
        userChangeCount++;
        hooks.emit('userLeaving', name, ending);
        changeUser(scope, name, ending);
        hooks.emit('userLeft', name, ending);
      },
      publish(state) {
        store.writeRow('sessions', name, state);
        requests.wake();
      },
    });
  }

  function dispose(): void {
    if (hasBeenDisposed) return;
    hasBeenDisposed = true;
    hooks.emit('disposed');
    dropAll(scope);
    store.flush();
  }

  install(optimisticUpdates);
  install(queues);
  const inspection = options.inspect && toObserver(options.inspect).next;
  if (inspection) hooks.attach({ inspection });
  hooks.attach({
    disposed: device.subscribe((change) => requests.broadcast(change === 'focus' ? 'FOCUSED' : 'RECONNECTED')),
  });
  for (const [name, session] of sessions) hooks.attach({ disposed: attachSession(name, session) });
  for (const plugin of options.plugins ?? []) {
    if (!plugin['~install']) {
      throw failure('createClient', 'request', 'a plugin must be called, as in `persistCache()`.');
    }
    plugin['~install'](host as never);
  }
  return { host, store, dispose };
}
