import {
  configureStore,
  createListenerMiddleware,
  createSlice,
  type PayloadAction,
  type Store,
} from '@reduxjs/toolkit';
import { succeeded, type Client } from 'wirechart';
import { checkedTransfer, getTransfer, signIn } from './endpoints.ts';

/** What the page is looking at. */
export interface View {
  account: string;
  /** The transfers to follow, newest first. */
  transfers: string[];
}

const initialState: View = { account: 'everyday', transfers: [] };

const view = createSlice({
  name: 'view',
  initialState,
  reducers: {
    accountChosen: (state, { payload }: PayloadAction<string>) => ({ ...state, account: payload }),
    transferDismissed(state, { payload }: PayloadAction<string>) {
      state.transfers = state.transfers.filter((id) => id !== payload);
    },
  },
  extraReducers: (builder) =>
    builder
      .addMatcher(succeeded(checkedTransfer), (state, { payload }) => void state.transfers.unshift(payload.id))
      .addMatcher(succeeded(signIn), () => initialState),
  selectors: { selectView: (state) => state },
});

export const { accountChosen, transferDismissed } = view.actions;
export const { selectView } = view.selectors;

export function createStore(client: Client): Store {
  const listeners = createListenerMiddleware();
  // Written inline, TypeScript would not infer the type of the payload from it.
  const matcher = succeeded(getTransfer);
  listeners.startListening({
    matcher,
    async effect({ payload }) {
      if (payload.stage === 'settled') await client.invalidate('money');
    },
  });

  return configureStore({
    reducer: { view: view.reducer, wirechart: client.reducer },
    middleware: (getDefault) => getDefault().prepend(listeners.middleware).concat(client.middleware),
  });
}
