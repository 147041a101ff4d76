import { cookies } from 'next/headers';
import { after, connection } from 'next/server';
import { createClient, type Client } from 'wirechart';

/** A client for this request alone, which speaks for its user. */
export async function createServerClient(): Promise<Client> {
  // With `cacheComponents`, only code that runs for a request may read the time or make a random number.
  await connection();
  const client = createClient({ baseUrl: process.env.API_URL, headers: { cookie: (await cookies()).toString() } });
  after(() => client.dispose());
  return client;
}
