// @vitest-environment happy-dom
import { useEffect } from 'react';
import { renderToString } from 'react-dom/server';
import { expect, test } from 'vitest';
import { createClient, skipToken, stream } from 'wirechart';
import { useStream, WirechartProvider } from 'wirechart/react';
import { createTestClock, createTransport } from 'wirechart/testing';
import { WebSocket } from 'ws';
import { mount, mountHook } from '../react/mount.tsx';
import { setup } from '../support/client.ts';
import { rejection } from '../support/states.ts';
import { collecting, serveSockets, upTo } from './support.ts';

const room = stream('WS rooms/{id}', collecting);
const inRoom = (id: number) => ({ path: { id } });

async function start() {
  const sockets = await serveSockets();
  return { ...(await setup(undefined, { baseUrl: sockets.url, WebSocket })), sockets };
}

test('under StrictMode it opens one socket, shows `initial` at once, sends, and calls the latest `onMessage`', async () => {
  const { client, sockets } = await start();
  const heard: unknown[] = [];
  const hook = mountHook(
    client,
    (name: string) => useStream(room, inRoom(1), { onMessage: (message) => heard.push([name, message]) }),
    {
      props: 'old',
      strict: true,
    },
  );
  expect(hook.renders[0]).toMatchObject({ status: 'loading', data: [] });
  hook.last().send('hi');
  hook.update('new');
  const peer = await sockets.peer(1);
  peer.say(1);
  await expect.poll(hook.last).toMatchObject({ status: 'streaming', data: [1] });
  await expect.poll(() => peer.received).toEqual(['"hi"']);
  expect([heard, sockets.peers.length]).toEqual([[['new', 1]], 1]);
  hook.unmount();
  await expect.poll(() => sockets.server.clients.size).toBe(0);
});

test('new arguments close the old socket and show none of its data, and `skipToken` opens nothing', async () => {
  const { client, sockets } = await start();
  const hook = mountHook(client, (id: number) => useStream(room, id ? inRoom(id) : skipToken), { props: 0 });
  expect(hook.last()).toMatchObject({ status: 'idle', data: [] });
  expect((await rejection(hook.last().send(1))).message).toMatch(/skipped/);
  hook.update(1);
  (await sockets.peer(1)).say('one');
  await expect.poll(() => hook.last().data).toEqual(['one']);

  const before = hook.renders.length;
  hook.update(2);
  (await sockets.peer(2)).say('two');
  await expect.poll(() => hook.last().data).toEqual(['two']);
  hook.update(1);
  await sockets.peer(3);
  expect(hook.renders.slice(before).flatMap(({ data }) => data)).not.toContain('one');
  await expect.poll(() => sockets.server.clients.size).toBe(1);
});

test('a burst of 5,000 messages costs few renders, and none for a component that reads only the status', async () => {
  const { client, sockets } = await start();
  const counted = stream('WS counted', { initial: 0, reduce: (count) => count + 1 });
  const renders = { count: 0, status: 0, selected: 0 };
  const Count = () => (renders.count++, useStream(counted).data);
  const Status = () => (renders.status++, useStream(counted).status);
  const Selected = () => (
    renders.selected++,
    `${useStream(counted, undefined, { select: (count) => count > 0 }).data}`
  );
  const page = mount(
    client,
    <>
      <Count /> <Status /> <Selected />
    </>,
  );
  const peer = await sockets.peer(1);
  for (const number of upTo(5000)) peer.say(number);
  await expect.poll(page.text).toBe('5000 streaming true');
  expect(renders.count).toBeLessThan(50);
  expect([renders.status, renders.selected]).toEqual([2, 2]);
});

test('a child’s effect can send before its parent has subscribed', async () => {
  const { client, sockets } = await start();
  function Child({ send }: { send: (message: unknown) => unknown }) {
    useEffect(() => void send('early'), [send]);
    return null;
  }
  const Parent = () => <Child send={useStream(room, inRoom(1)).send} />;
  mount(client, <Parent />);
  const peer = await sockets.peer(1);
  await expect.poll(() => peer.received).toEqual(['"early"']);
});

test('a POST is sent once under StrictMode, `cancel` keeps its data, and only `reopen` sends it again', async () => {
  const reply = stream('POST chat', { initial: '', reduce: (text, part) => text + String(part) });
  const transport = createTransport().on(reply, { messages: ['a'] }, { messages: ['b'], ending: 'end' });
  const clock = createTestClock();
  const client = createClient({ clock, plugins: [transport] });
  const first = mountHook(client, () => useStream(reply), { strict: true });
  await expect.poll(first.last).toMatchObject({ status: 'streaming', data: 'a' });
  first.last().cancel();
  await expect.poll(first.last).toMatchObject({ status: 'idle', data: 'a' });
  first.unmount();
  await clock.advance(1);

  const second = mountHook(client, () => useStream(reply));
  await clock.advance(1);
  expect(new Set(second.renders.map(({ status }) => status))).toEqual(new Set(['idle']));
  second.last().reopen();
  await expect.poll(second.last).toMatchObject({ status: 'success', data: 'b' });
  expect(transport.requests(reply)).toHaveLength(2);
});

test('a server renders it as loading, and opens nothing', async () => {
  const { client, sockets, clock } = await start();
  const Status = () => useStream(room, inRoom(1)).status;
  expect(
    renderToString(
      <WirechartProvider client={client}>
        <Status />
      </WirechartProvider>,
    ),
  ).toBe('loading');
  await clock.advance(0);
  expect([client.getState(room, inRoom(1)).status, sockets.peers]).toEqual(['idle', []]);
});
