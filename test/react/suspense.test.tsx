// @vitest-environment happy-dom
import { fireEvent, screen } from '@testing-library/react';
import { startTransition, Suspense, useState, type ReactNode } from 'react';
import { expect, test } from 'vitest';
import { createSession, query, typed } from 'wirechart';
import { useErrorReset, useSuspenseQuery, type UseSuspenseQueryOptions } from 'wirechart/react';
import { setup } from '../support/client.ts';
import { Boundary, mount } from './mount.tsx';

const getName = query('GET names/{id}', { response: typed<string>(), retry: false, gcTime: 0, timeout: Infinity });
const one = { path: { id: 1 } };

function Name({ id = 1, ...options }: { id?: number; poll?: UseSuspenseQueryOptions<string>['poll'] }) {
  const { data, status } = useSuspenseQuery(getName, { path: { id } }, options);
  return `${data} ${status};`;
}

function Guarded({ children }: { children: ReactNode }) {
  return (
    <Boundary onReset={useErrorReset()}>
      <Suspense fallback="waiting">{children}</Suspense>
    </Boundary>
  );
}

const page = (
  <Guarded>
    <Name />
  </Guarded>
);

test('suspends, then shows the data with no second request, though it is stale at once', async () => {
  const { client, server, clock } = await setup((request) => request.reply('a'));
  const { text } = mount(client, page, { strict: true });
  expect(text()).toBe('waiting');
  await expect.poll(text).toBe('a success;');
  await clock.advance(5000);
  expect([text(), server.requests.length]).toEqual(['a success;', 1]);
});

test('stale data does not suspend, and a failure in the background keeps it', async () => {
  const { client } = await setup((request) => request.reply({}, 404));
  client.setData(getName, one, 'old');
  const { text } = mount(client, page);
  expect(text()).toBe('old loading;');
  await expect.poll(text).toBe('old error;');
});

test('throws a failure to the boundary after one request, and sends one more for each reset', async () => {
  const { client, server } = await setup((request, number) => request.reply('a', number < 3 ? 400 + number : 200));
  const { text } = mount(client, page, { strict: true });
  for (const status of ['401', '402']) {
    await expect.poll(text).toContain(status);
    fireEvent.click(screen.getByRole('button'));
  }
  await expect.poll(text).toBe('a success;');
  expect(server.requests).toHaveLength(3);
});

test('a later visit asks again with no reset', async () => {
  const { client, clock } = await setup((request, number) => request.reply('a', number === 1 ? 404 : 200));
  const { text, show } = mount(client, page);
  await expect.poll(text).toContain('404');
  show(null);
  await clock.advance(1000);
  show(page);
  await expect.poll(text).toBe('a success;');
});

test.each([200, 404])('an answer of %i is not asked for again while a slow sibling is awaited', async (status) => {
  const { client, server, clock } = await setup(({ url, reply }) => url === '/names/1' && reply('a', status));
  const { text } = mount(
    client,
    <Guarded>
      <Boundary>
        <Name />
      </Boundary>
      <Name id={2} />
    </Guarded>,
  );
  await server.request(2);
  await expect.poll(() => client.getState(getName, one).status).not.toBe('loading');
  await clock.advance(60_000);
  server.requests.find(({ url }) => url === '/names/2')!.reply('b');
  await expect.poll(text).toMatch(status === 200 ? /^a success;b success;$/ : /404.*b success;$/);
  await clock.advance(5000);
  expect(server.requests).toHaveLength(2);
});

test('leaves no poll, timer or entry behind if the component never mounts', async () => {
  const { client, server, clock } = await setup();
  const { unmount } = mount(
    client,
    <Guarded>
      <Name poll={{ every: 100 }} />
    </Guarded>,
  );
  unmount();
  (await server.request(1)).reply('a');
  await expect.poll(() => client.getState(getName, one).data).toBe('a');
  await clock.advance(1000);
  expect([client.getState(getName, one).status, clock.pending(), server.requests.length]).toEqual(['idle', 0, 1]);
});

test('shows the first answer of a poll, and polls once mounted', async () => {
  const { client, clock } = await setup((request, number) => request.reply(`round ${number}`));
  const { text } = mount(
    client,
    <Guarded>
      <Name poll={{ every: 100, until: (name) => name === 'round 2' }} />
    </Guarded>,
  );
  await expect.poll(text).toBe('round 1 polling;');
  await clock.advance(100);
  await expect.poll(text).toBe('round 2 success;');
});

test('a transition to other arguments keeps the old data on screen, and live', async () => {
  const { client, server } = await setup((request, number) => number === 1 && request.reply('a'));
  function Chooser() {
    const [id, setId] = useState(1);
    return (
      <button onClick={() => startTransition(() => setId(2))}>
        <Name id={id} />
      </button>
    );
  }
  const { text } = mount(
    client,
    <Guarded>
      <Chooser />
    </Guarded>,
  );
  await expect.poll(text).toBe('a success;');
  fireEvent.click(screen.getByRole('button'));
  const request = await server.request(2);
  client.setData(getName, one, 'edited');
  await expect.poll(text).toBe('edited success;');
  request.reply('b');
  await expect.poll(text).toBe('b success;');
  expect(server.requests).toHaveLength(2);
});

test('suspends again for another user', async () => {
  const session = createSession({});
  await session.signIn({ accessToken: 'user-a' });
  const { client, server } = await setup((request, number) => number === 1 && request.reply('a'), { session });
  const { text } = mount(client, page);
  await expect.poll(text).toBe('a success;');
  await session.signIn({ accessToken: 'user-b' });
  await expect.poll(text).toBe('waiting');
  (await server.request(2)).reply('b');
  await expect.poll(text).toBe('b success;');
  expect(server.requests).toHaveLength(2);
});

test('an empty answer is an answer', async () => {
  const { client } = await setup((request) => request.reply(undefined, 204));
  await expect.poll(mount(client, page).text).toBe('undefined success;');
});

test('a client that is disposed while it is awaited gives an error and no loop', async () => {
  const { client, clock } = await setup();
  const { text } = mount(client, page);
  client.dispose();
  await expect.poll(text).toContain('the client has been disposed');
  expect(clock.pending()).toBe(0);
});
