'use client';
import {
  createContext,
  createElement,
  useContext,
  useEffect,
  useInsertionEffect,
  useMemo,
  type Context,
  type ReactElement,
  type ReactNode,
} from 'react';
import type { Client } from '../client/client.ts';
import { hostOf, type Host } from '../features/feature.ts';
import type { Handover } from '../features/hydration/index.ts';
import { serverView } from '../features/server-view/index.ts';

/** What a hook finds above it in the tree. */
export interface Place {
  readonly client: Client;
  readonly host: Host;
  /** Present inside a `<HydrationBoundary>`. */
  readonly handover?: Handover;
}

export const PlaceContext: Context<Place | undefined> = createContext<Place | undefined>(undefined);

export interface WirechartProviderProps {
  client: Client;
  /** The app's own store, if hooks should follow time travel in Redux DevTools, which passes no middleware. */
  store?: { subscribe(listener: () => void): () => void };
  children?: ReactNode;
}

export function WirechartProvider({ client, store, children }: WirechartProviderProps): ReactElement {
  const place = useMemo(() => (client && hostOf(client) ? { client, host: hostOf(client) } : undefined), [client]);
  // This kind of effect runs before any that could change the client.
  useInsertionEffect(() => place?.host.use(serverView).freeze(), [place]);
  useEffect(() => place && store?.subscribe(place.host.store.refresh), [place, store]);
  return createElement(PlaceContext.Provider, { value: place }, children);
}

export function usePlace(): Place {
  const place = useContext(PlaceContext);
  if (place) return place;
  throw new Error('Wrap the app in <WirechartProvider client={client}>, with a client from createClient().');
}

/** The client of the nearest provider. */
export function useClient(): Client {
  return usePlace().client;
}

export function useHost(): Host {
  return usePlace().host;
}
