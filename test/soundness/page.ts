import { configureStore } from '@reduxjs/toolkit';
import { createClient, createSession, durableWrites, persistCache, type Clock, type KeyValueStorage } from 'wirechart';
import type { createEnvironment } from '../support/client.ts';
import { storedEntries } from '../support/states.ts';
import type { createBackend } from './backend.ts';
import { mutations } from './endpoints.ts';

export interface Surroundings {
  /** The device's clock, which can be set. */
  clock: Clock;
  trueTime(): number;
  backend: ReturnType<typeof createBackend>;
  environment: ReturnType<typeof createEnvironment>;
  storage: KeyValueStorage;
  concurrency: number;
  storesTokens: boolean;
  violate(rule: string): void;
  /** Gets each transition that a chart takes. */
  onTransition?(transition: object): void;
}

// Both follow from faults that the simulation causes.
const expectedReport = /an undo failed|not stored or sent: nobody is signed in/;

/** The statuses that the store may show for a value of the request chart. */
function statusesFor(value: any): string[] {
  const state = value.active ?? value;
  if (state.polling) return ['polling', 'error'];
  return [state === 'undoing' ? 'loading' : state];
}

/** One load of the simulated app: a client and a session on the storage that earlier loads left. */
export function openPage({
  clock,
  trueTime,
  backend,
  environment,
  storage,
  concurrency,
  storesTokens,
  violate,
  onTransition,
}: Surroundings) {
  const actors = new Set<any>();
  /** For each entry that is between two rounds of a poll: when it got there, in true time. */
  const pollingSince = new Map<string, number>();
  const session = createSession({ refresh: backend.refresh, storage: storesTokens ? storage : undefined });
  const client = createClient({
    baseUrl: 'http://simulated.test',
    fetch: backend.fetch,
    clock,
    environment,
    concurrency,
    session,
    plugins: [persistCache({ storage }), durableWrites({ storage, mutations: [mutations.durable] })],
    report: (error: any) => expectedReport.test(error.message) || violate(`nothing is reported (${error.stack})`),
    inspect(event: any) {
      if (event.actorRef.logic.id === 'request') actors.add(event.actorRef);
      if (event.type === '@xstate.snapshot' && event.actorRef.logic.id === 'request') {
        const { id } = event.actorRef;
        if (!event.snapshot.value.active?.polling) pollingSince.delete(id);
        else if (!pollingSince.has(id)) pollingSince.set(id, trueTime());
      }
      if (onTransition) event._transitions?.forEach(onTransition);
    },
  });

  const store = configureStore({
    reducer: (state: any, action: any) =>
      action.type === 'replace' ? { wirechart: action.slice } : { wirechart: client.reducer(state?.wirechart, action) },
    middleware: () => [client.middleware] as any,
    enhancers: (getDefault) => getDefault({ autoBatch: false }),
  });
  let earlierSlice = store.getState().wirechart;

  function runningActors() {
    for (const actor of actors) if (actor.getSnapshot().status !== 'active') actors.delete(actor);
    return [...actors];
  }

  return {
    client,
    session,
    runningActors,
    pollingSince: ({ name }: { name: string }) => pollingSince.get(`${name}()`),

    /** As an app does that resets its root state, or rehydrates it from a copy that it made earlier. */
    replaceSlice(how: 'reset' | 'earlier' | 'empty') {
      const slice = { reset: undefined, earlier: earlierSlice, empty: {} }[how];
      earlierSlice = JSON.parse(JSON.stringify(store.getState().wirechart));
      store.dispatch({ type: 'replace', slice });
    },

    checkStore() {
      const entries = storedEntries(client);
      const running = new Map(runningActors().map((actor) => [actor.id, actor.getSnapshot().value]));
      const { pending, sessions } = client.store.getState().wirechart;
      let underWay = 0;
      for (const key of new Set([...Object.keys(entries), ...running.keys()])) {
        const allowed = running.has(key) ? statusesFor(running.get(key)) : ['idle', 'success', 'error'];
        const { status = 'idle' } = entries[key] ?? {};
        if (!allowed.includes(status)) {
          violate(`the store equals the machines (${key} is ${status}, not ${allowed[0]})`);
        }
        if (!['idle', 'success', 'error', 'polling'].includes(status)) underWay++;
      }
      if (pending !== underWay || sessions.default?.status !== session.getState().status) {
        violate('the store equals the machines');
      }
    },
  };
}
