import { Suspense } from 'react';
import { dehydrate } from 'wirechart';
import { HydrationBoundary } from 'wirechart/react';
import { Account, Statement } from './components';
import { getAccount, getStatement } from './endpoints';
import { createServerClient } from './server-client';

/** One user's page. It waits for the account, and the slow statement streams in after it. */
export default async function AccountPage() {
  const client = await createServerClient();
  void client.prefetch(getStatement);
  await client.prefetch(getAccount);

  return (
    <HydrationBoundary state={dehydrate(client, { streaming: true })}>
      <Account />
      <Suspense fallback={<p>Loading the statement…</p>}>
        <Statement />
      </Suspense>
    </HydrationBoundary>
  );
}
