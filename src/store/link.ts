import { type Middleware, type Reducer, type Store, type UnknownAction } from '@reduxjs/toolkit';
import type { Endpoint } from '../endpoint/endpoint.ts';
import { isDevelopment } from '../platform/development.ts';
import { deepFreeze } from '../platform/plain.ts';
import { callIn } from './actions.ts';
import { anyKey, type Listeners } from './listeners.ts';
import { createOwnStore } from './own-store.ts';
import {
  emptySlice,
  isSlice,
  reducer,
  rewriteType,
  syncType,
  type RowChange,
  type WirechartRootState,
  type WirechartState,
} from './slice.ts';

export type WirechartMiddleware = Middleware<object, WirechartRootState>;

export type ClientStore = Store<WirechartRootState>;

/** The client's tie to a Redux store: the app's, or else one of its own. */
export interface StoreLink {
  readonly reducer: Reducer<WirechartState>;
  readonly middleware: WirechartMiddleware;
  /** This and `slice` throw an error that says what to add, if the app has used only the reducer or the middleware. */
  store(this: void): ClientStore;
  slice(this: void): WirechartState;
  /** Does nothing while the app's store is still being set up. Every row is written to it when it is ready. */
  dispatch(this: void, action: UnknownAction): void;
  /** Wakes listeners after a change that passed no middleware, such as time travel. */
  refresh(this: void): void;
}

export interface LinkOptions {
  listeners: Listeners;
  guard(this: void, callback: () => void): void;
  /** Makes the call that a `request` action asks for. */
  request(this: void, endpoint: Endpoint, args: unknown): Promise<unknown>;
  /** Every row that the slice should hold. */
  allRows(this: void): RowChange[];
}

/**
 * Redux Toolkit's development checks walk the whole state at every dispatch, except for the parts that are frozen.
 * The table itself stays open: to recognise a frozen part, a check walks it once, and the table is new at each write.
 */
function freezeRows({ entries, queues, sessions, plugins }: WirechartState): void {
  for (const part of [...entries, queues, sessions, plugins]) deepFreeze(part);
}

export function createStoreLink({ listeners, guard, request, allRows }: LinkOptions): StoreLink {
  let current: ClientStore | undefined;
  let appHasReducer = false;
  let appHasMiddleware = false;
  /** What the app's reducer last gave. If it is handed anything else, the app has replaced the slice. */
  let lastReduced: WirechartState | undefined;
  let hasFlushed = false;
  let isRewriteDue = false;
  let isRewriting = false;

  const sliceInStore = (): unknown => (current?.getState() as Partial<WirechartRootState> | undefined)?.wirechart;
  const lacksMiddleware = (): boolean => appHasReducer && !appHasMiddleware;

  function store(): ClientStore {
    if (lacksMiddleware()) {
      throw new Error(
        'The store lacks the Wirechart middleware. Add `middleware: (getDefault) => getDefault().concat(client.middleware)`.',
      );
    }
    if (!current) {
      current = createOwnStore(relay);
      current.subscribe(refresh);
    }
    return current;
  }

  function slice(): WirechartState {
    store();
    const found = sliceInStore();
    if (isSlice(found)) return found;
    // A reducer that has just been injected has no state until the next action.
    if (isRewriteDue && appHasReducer) return emptySlice;
    throw new Error('The store lacks the Wirechart reducer. Add `reducer: { wirechart: client.reducer }`.');
  }

  function refresh(): void {
    const found = sliceInStore();
    if (isSlice(found)) listeners.show(found);
  }

  /** Puts every row back, after something other than the client has replaced the slice. */
  function rewrite(): void {
    isRewriteDue = false;
    if (!appHasMiddleware || isRewriting) return;
    // A new store that is empty lacks nothing, if every row so far is still waiting for the first flush.
    if (!hasFlushed && sliceInStore() === emptySlice) return;
    // An app that answers this action by replacing the slice again must not start a loop.
    isRewriting = true;
    guard(() => current?.dispatch({ type: rewriteType, payload: allRows() }));
    isRewriting = false;
  }

  /** For a reducer, and for middleware that is being set up, neither of which may dispatch. */
  function rewriteSoon(): void {
    if (isRewriteDue || isRewriting) return;
    isRewriteDue = true;
    void Promise.resolve().then(() => isRewriteDue && rewrite());
  }

  const relay: WirechartMiddleware = () => (next) => (action) => {
    const { type } = (action ?? {}) as { type?: unknown };
    const before = sliceInStore();
    const result = next(action);
    const isOwnWrite = typeof type === 'string' && type.startsWith(syncType);
    const after = sliceInStore();
    // Time travel passes no middleware, so it is never taken for this. Rewriting at once spares listeners a flicker.
    if (!isOwnWrite && after !== before && (after !== lastReduced || isRewriteDue)) rewrite();
    refresh();
    if (type !== 'wirechart/request') return result;
    const { source, args } = callIn(action);
    return request(source as Endpoint, args);
  };

  return {
    store,
    slice,
    refresh,
    dispatch(action) {
      hasFlushed = true;
      if (current) current.dispatch(action);
      else if (!lacksMiddleware()) store().dispatch(action);
    },
    reducer(state, action) {
      appHasReducer = true;
      if (state !== lastReduced || !state) rewriteSoon();
      lastReduced = reducer(state, action);
      if (lastReduced !== state && isDevelopment) freezeRows(lastReduced);
      return lastReduced;
    },
    middleware(api) {
      appHasMiddleware = true;
      // Middleware is given no `subscribe`, so this one reports changes to our slice only.
      current = {
        ...api,
        subscribe: (listener: () => void) => listeners.listen(anyKey, () => listener()),
      } as ClientStore;
      rewriteSoon();
      return relay(api);
    },
  };
}
