import { applyMiddleware, legacy_createStore, type Middleware, type Store, type StoreEnhancer } from '@reduxjs/toolkit';
import { reducer, type WirechartRootState } from './slice.ts';

/** What the Redux DevTools extension adds to a page. */
interface WithDevTools {
  __REDUX_DEVTOOLS_EXTENSION_COMPOSE__?(options: { name: string }): (enhancer: StoreEnhancer) => StoreEnhancer;
}

function rootReducer(state: WirechartRootState | undefined, action: { type: string }): WirechartRootState {
  const wirechart = reducer(state?.wirechart, action);
  return state?.wirechart === wirechart ? state : { wirechart };
}

/**
 * The store of a client that the app has given to none. It needs none of the defaults of `configureStore`, which
 * would be in every app's bundle all the same.
 */
export function createOwnStore(middleware: Middleware<object, WirechartRootState>): Store<WirechartRootState> {
  const enhancer = applyMiddleware(middleware);
  const withDevTools = (globalThis as WithDevTools).__REDUX_DEVTOOLS_EXTENSION_COMPOSE__?.({ name: 'Wirechart' });
  return legacy_createStore(rootReducer, withDevTools ? withDevTools(enhancer) : enhancer);
}
