'use client';
import { createContext, createElement, useContext, useEffect, type ReactElement, type ReactNode } from 'react';
import type { Client } from '../client/client.ts';
import { hostOf, type Host } from '../features/feature.ts';

const ClientContext = createContext<Client | undefined>(undefined);

export interface WirechartProviderProps {
  client: Client;
  /** The app's own store, if hooks should follow time travel in Redux DevTools, which passes no middleware. */
  store?: { subscribe(listener: () => void): () => void };
  children?: ReactNode;
}

export function WirechartProvider({ client, store, children }: WirechartProviderProps): ReactElement {
  useEffect(() => store?.subscribe(hostOf(client).store.refresh), [client, store]);
  return createElement(ClientContext.Provider, { value: client }, children);
}

/** The client of the nearest provider. */
export function useClient(): Client {
  const client = useContext(ClientContext);
  if (client && hostOf(client)) return client;
  throw new Error('Wrap the app in <WirechartProvider client={client}>, with a client from createClient().');
}

export function useHost(): Host {
  return hostOf(useClient());
}
