// @vitest-environment happy-dom
import { Suspense, useEffect } from 'react';
import { hydrateRoot } from 'react-dom/client';
import { renderToString } from 'react-dom/server';
import { expect, onTestFinished, test } from 'vitest';
import { dehydrate, hydrate, infiniteQuery, query, typed, type Client } from 'wirechart';
import { useInfiniteQuery, useQueries, useQuery, useSuspenseQuery, WirechartProvider } from 'wirechart/react';
import { setup } from '../support/client.ts';

const getPage = query('GET pages', { response: typed<string>() });
const list = infiniteQuery(getPage, { next: () => ({ query: { page: 2 } }) });

function Page({ onMount }: { onMount: () => void }) {
  useEffect(onMount);
  const results = [useQuery(getPage), ...useQueries(getPage, [{}]), useSuspenseQuery(getPage), useInfiniteQuery(list)];
  return results.map(({ status }) => status).join(' ');
}

const app = (client: Client, onMount = () => {}) => (
  <WirechartProvider client={client}>
    <Suspense>
      <Page onMount={onMount} />
    </Suspense>
  </WirechartProvider>
);

test.each([
  ['prefetched', 'success', 0],
  ['invalidated', 'loading', 1],
])('every query hook hydrates %s data as the server rendered it', async (kind, status, requests) => {
  const { client: onServer } = await setup((request) => request.reply('a'));
  await onServer.prefetch(list);
  if (kind === 'invalidated') await Promise.all([onServer.invalidate(getPage), onServer.invalidate(list)]);
  const container = document.createElement('div');
  container.innerHTML = renderToString(app(onServer));
  expect(container.textContent).toBe(Array(4).fill(status).join(' '));

  const { client, server, clock } = await setup((request) => request.reply('a'));
  hydrate(client, dehydrate(onServer));
  const mismatches: unknown[] = [];
  let hasMounted = false;
  const page = app(client, () => void (hasMounted = true));
  const root = hydrateRoot(container, page, { onRecoverableError: (error) => mismatches.push(error) });
  onTestFinished(() => root.unmount());
  await expect.poll(() => hasMounted).toBe(true);
  await clock.advance(0);
  await expect.poll(() => container.textContent).toBe('success success success success');
  expect([mismatches, server.requests.length]).toEqual([[], requests]);
});
