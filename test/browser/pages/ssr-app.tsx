import { StrictMode, Suspense, useEffect } from 'react';
import { infiniteQuery, query, type Client } from 'wirechart';
import { useInfiniteQuery, useIsLoading, useQuery, useSuspenseQuery, WirechartProvider } from 'wirechart/react';
import { z } from 'zod';

// None of these sets a staleTime.
export const getAccount = query('GET accounts/{id}', {
  response: z.object({ name: z.string(), opened: z.coerce.date(), cents: z.coerce.bigint() }),
});
export const getMotto = query('GET motto', { response: z.string(), transform: (motto) => motto.toUpperCase() });
export const history = infiniteQuery(query('GET history', { response: z.array(z.string()) }), {
  next: () => undefined,
});

function Account() {
  const { status, data, updatedAt, refetch } = useQuery(getAccount, { path: { id: 7 } });
  return (
    <p data-updated={updatedAt}>
      {status}: {data?.name}, {data?.opened.getUTCFullYear()}, {data && String(data.cents + 1n)}
      <button onClick={() => void refetch()}>Refresh</button>
    </p>
  );
}

function Motto() {
  const { data } = useSuspenseQuery(getMotto);
  useEffect(() => void (document.title = 'Hydrated'), []);
  return <p>{data}</p>;
}

function History() {
  const { status, data } = useInfiniteQuery(history);
  return <p aria-busy={useIsLoading()}>{`${status}: ${data?.pages.join()}`}</p>;
}

export function App({ client }: { client: Client }) {
  return (
    <StrictMode>
      <WirechartProvider client={client}>
        <Account />
        <History />
        <Suspense fallback="Loading">
          <Motto />
        </Suspense>
      </WirechartProvider>
    </StrictMode>
  );
}
