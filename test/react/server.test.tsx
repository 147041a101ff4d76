import { PassThrough } from 'node:stream';
import { Suspense } from 'react';
import { renderToPipeableStream, renderToString } from 'react-dom/server';
import { expect, test } from 'vitest';
import { query, typed } from 'wirechart';
import { useQuery, useSuspenseQuery, WirechartProvider } from 'wirechart/react';
import { setup } from '../support/client.ts';

const getName = query('GET name', { response: typed<string>() });

test.each([
  [200, '<p>Ada</p>'],
  [404, '404'],
])('streams the fallback, then the outcome of one request that gets %i, and leaves no timer', async (status, end) => {
  const { client, server, clock } = await setup();
  const Name = () => <p>{useSuspenseQuery(getName, {}, { poll: { every: 100 } }).data}</p>;
  let html = '';
  const sink = new PassThrough().on('data', (chunk) => (html += chunk));
  const { pipe } = renderToPipeableStream(
    <WirechartProvider client={client}>
      <main>
        <Suspense fallback="waiting">
          <Name />
        </Suspense>
      </main>
    </WirechartProvider>,
    { onShellReady: () => pipe(sink), onError: () => {} },
  );
  await expect.poll(() => html).toContain('waiting');
  (await server.request(1)).reply('Ada', status);
  await expect.poll(() => html).toContain(end);
  client.dispose();
  expect([server.requests.length, clock.pending()]).toEqual([1, 0]);
});

test('useQuery starts nothing on a server, and shows prefetched data as a success', async () => {
  const { client, server, clock } = await setup((request) => request.reply('Ada'));
  function Name() {
    const { status, data } = useQuery(getName);
    return `${status} ${data}`;
  }
  const app = (
    <WirechartProvider client={client}>
      <Name />
    </WirechartProvider>
  );
  expect([renderToString(app), clock.pending()]).toEqual(['loading undefined', 0]);
  await client.prefetch(getName);
  expect([renderToString(app), server.requests.length]).toEqual(['success Ada', 1]);
});
