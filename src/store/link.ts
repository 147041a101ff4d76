import { configureStore, type Middleware, type Reducer, type Store, type UnknownAction } from '@reduxjs/toolkit';
import type { Endpoint } from '../endpoint/endpoint.ts';
import { callIn } from './actions.ts';
import { anyKey, createListeners, type Listeners } from './listeners.ts';
import { reducer, type WirechartRootState, type WirechartState } from './slice.ts';

export type WirechartMiddleware = Middleware<object, WirechartRootState>;

export type ClientStore = Store<WirechartRootState>;

/** The client's tie to a Redux store: the app's, or else one of its own. */
export interface StoreLink {
  reducer: Reducer<WirechartState>;
  middleware: WirechartMiddleware;
  store(): ClientStore;
  /** Throws an error that says what to add if the app's store has only half of the pair. */
  slice(): WirechartState;
  listen: Listeners['listen'];
  /** Wakes listeners after a change that passed no middleware, such as time travel. */
  refresh(this: void): void;
}

interface LinkHost {
  guard(this: void, callback: () => void): void;
  request(endpoint: Endpoint, args: unknown): Promise<unknown>;
  /** The client has moved to a store that lacks what the last one held. */
  onMove(left: WirechartState): void;
}

export function createStoreLink(host: LinkHost): StoreLink {
  const listeners = createListeners(host.guard);
  let current: ClientStore | undefined;
  let reducerIsUsed = false;
  let appHasMiddleware = false;

  function store(): ClientStore {
    if (reducerIsUsed && !appHasMiddleware) {
      throw new Error(
        'The store lacks the Wirechart middleware. Add `middleware: (getDefault) => getDefault().concat(client.middleware)`.',
      );
    }
    if (!current) {
      current = configureStore({
        reducer: { wirechart: reducer },
        middleware: () => [relay] as never,
        enhancers: (getDefault) => getDefault({ autoBatch: false }),
        devTools: { name: 'Wirechart' },
      }) as ClientStore;
      current.subscribe(refresh);
    }
    return current;
  }

  function slice(): WirechartState {
    const { wirechart } = store().getState() as Partial<WirechartRootState>;
    if (!wirechart) {
      throw new Error('The store lacks the Wirechart reducer. Add `reducer: { wirechart: client.reducer }`.');
    }
    return wirechart;
  }

  function refresh(): void {
    const wirechart = (current?.getState() as Partial<WirechartRootState> | undefined)?.wirechart;
    if (wirechart) listeners.show(wirechart);
  }

  const relay: WirechartMiddleware = () => (next) => (action) => {
    if ((action as UnknownAction | undefined)?.type !== 'wirechart/request') {
      const result = next(action);
      refresh();
      return result;
    }
    next(action);
    const { source, args } = callIn(action);
    return host.request(source as Endpoint, args);
  };

  return {
    store,
    slice,
    refresh,
    listen: listeners.listen,
    reducer(state, action) {
      reducerIsUsed = true;
      return reducer(state, action);
    },
    middleware(api) {
      const left = current?.getState().wirechart;
      appHasMiddleware = true;
      // Middleware is given no `subscribe`, so this one reports changes to our slice only.
      current = {
        ...api,
        subscribe: (listener: () => void) => listeners.listen(anyKey, () => listener()),
      } as ClientStore;
      if (left) host.onMove(left);
      return relay(api);
    },
  };
}
