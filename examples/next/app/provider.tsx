'use client';
import type { ReactNode } from 'react';
import { createClient } from 'wirechart';
import { WirechartProvider } from 'wirechart/react';

// On the server, all users share this client. It stays empty there, because a boundary's data never enters it.
const client = createClient({ baseUrl: '/api' });

export function Provider({ children }: { children: ReactNode }) {
  return <WirechartProvider client={client}>{children}</WirechartProvider>;
}
