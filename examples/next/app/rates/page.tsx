import { createClient, dehydrate } from 'wirechart';
import { HydrationBoundary } from 'wirechart/react';
import { Rates } from '../components';
import { getRates } from '../endpoints';

async function loadRates(): Promise<string> {
  'use cache';
  const client = createClient({ baseUrl: process.env.API_URL });
  try {
    await client.fetch(getRates);
    return dehydrate(client);
  } finally {
    client.dispose();
  }
}

/** A static page, built with the rates of that moment. A browser shows those, and refetches them if they are old. */
export default async function RatesPage() {
  return (
    <HydrationBoundary state={await loadRates()}>
      <Rates />
    </HydrationBoundary>
  );
}
