import { once } from 'node:events';
import { describe, expect, test, vi } from 'vitest';
import { send, stream } from 'wirechart';
import { WebSocket } from 'ws';
import { z } from 'zod';
import { setup } from '../support/client.ts';
import { follow, rejection } from '../support/states.ts';
import { collecting, listen, serveSockets, upTo } from './support.ts';

const room = stream('WS rooms/{id}', { ...collecting, send: z.object({ say: z.string() }) });
const lobby = { path: { id: 'a/b' } };

describe.each([
  ['the platform’s WebSocket', undefined],
  ['that of ws', WebSocket],
])('with %s', (_, SocketClass) => {
  async function start(endpoint: any = room, options = {}) {
    const sockets = await serveSockets();
    const world = await setup(undefined, { baseUrl: `${sockets.url}/v1`, WebSocket: SocketClass, ...options });
    return { ...world, sockets, seen: listen(world.client, endpoint, lobby) };
  }

  test('a socket receives and sends, at a URL that is built as a request’s', async () => {
    const { client, sockets, seen } = await start(room, { query: { app: 'x y' } });
    const peer = await sockets.peer(1);
    peer.say('hello');
    await seen.shows({ status: 'streaming', data: ['hello'] });
    await send(client, room, lobby, { say: 'hi' });
    await expect.poll(() => peer.received).toEqual(['{"say":"hi"}']);
    expect(peer.url).toBe('/v1/rooms/a%2Fb?app=x%20y');

    seen.stop();
    expect((await once(peer.socket, 'close'))[0]).toBe(1000);
  });

  test.each([
    ['closes', (socket: WebSocket) => socket.close(1000, 'bye'), 1000],
    ['drops', (socket: WebSocket) => socket.terminate(), 1006],
  ])('a socket that %s is reopened, and what is sent meanwhile waits in order', async (_, end, code) => {
    const { client, sockets, seen, clock } = await start();
    const first = await sockets.peer(1);
    first.say(1);
    await seen.shows({ data: [1] });
    end(first.socket);
    await seen.shows({ status: 'retrying', error: { kind: 'network', code }, data: [1] });

    const message = { say: 'a' };
    const sent = follow(send(client, room, lobby, message));
    message.say = 'b';
    send(client, room, lobby, message);
    await clock.advance(0);
    expect(sent.status).toBe('pending');
    await clock.advance(1000);
    const second = await sockets.peer(2);
    second.say(2);
    await seen.shows({ status: 'streaming', data: [1, 2] });
    await expect.poll(() => second.received).toEqual(['{"say":"a"}', '{"say":"b"}']);
    expect([sent.status, first.received]).toEqual(['resolved', []]);
  });

  test('a handshake that is refused backs off, and a watcher who leaves during one harms nothing', async () => {
    const { client, server, clock } = await setup((request) => request.reply({}, 500), { WebSocket: SocketClass });
    const seen = listen(client, room, lobby);
    await seen.shows({ status: 'retrying', error: { kind: 'network', code: 1006 } });
    await clock.advance(1000);
    seen.stop();
    await clock.advance(60_000);
    expect(client.getState(room, lobby).status).toBe('idle');
    expect(server.requests.length).toBeLessThanOrEqual(2);
  });

  test('a burst of 5,000 messages arrives once and in order, in few actions', async () => {
    const { client, sockets, seen } = await start(stream('WS rooms/{id}'));
    const peer = await sockets.peer(1);
    await seen.shows({ status: 'streaming' });
    let actions = 0;
    client.store.subscribe(() => actions++);
    for (const number of upTo(5000)) peer.say(number);
    await seen.shows({ data: 4999 });
    expect(seen.messages).toEqual(upTo(5000));
    expect(actions).toBeLessThan(50);
  });

  test('binary messages go both ways, and a subprotocol is asked for', async () => {
    const bytes = stream('WS rooms/{id}', { decoding: 'bytes', protocols: ['v2'] });
    const { client, sockets, seen } = await start(bytes);
    const peer = await sockets.peer(1);
    peer.socket.send(new Uint8Array([1, 2]));
    await seen.shows({ data: new Uint8Array([1, 2]) });
    await send(client, bytes, lobby, new Uint8Array([104, 105]));
    await expect.poll(() => peer.received).toEqual(['hi']);
    expect(peer.socket.protocol).toBe('v2');
  });
});

describe('send', () => {
  test('refuses more than `sendBuffer` waiting messages, and keeps those that wait', async () => {
    const sockets = await serveSockets();
    const { client, reported } = await setup(undefined, { baseUrl: sockets.url });
    const small = stream('WS small', { sendBuffer: 2 });
    listen(client, small);
    const [, , third] = [1, 2, 3].map((number) => send(client, small, undefined, number));
    const error = await rejection(third!);
    expect(error.message).toBe('WS small: 2 messages are waiting for the socket already. Raise `sendBuffer`.');
    expect(reported).toEqual([error]);
    const peer = await sockets.peer(1);
    await expect.poll(() => peer.received).toEqual(['1', '2']);
  });

  test('refuses a message that fails its schema, and keeps the order around an async one', async () => {
    const sockets = await serveSockets();
    const { client } = await setup(undefined, { baseUrl: sockets.url });
    const gate = Promise.withResolvers<boolean>();
    const checked = stream('WS checked', {
      send: z.number().refine((n) => (n === 1 ? gate.promise : Promise.resolve(n !== 2))),
    });
    await listen(client, checked).shows({ status: 'streaming' });
    const [, second] = [1, 2, 3].map((number) => send(client, checked, undefined, number));
    expect(await rejection(second!)).toMatchObject({ kind: 'request', endpoint: 'WS checked' });
    gate.resolve(true);
    await expect.poll(() => sockets.peers[0]!.received).toEqual(['1', '3']);
  });

  test('rejects when nobody watches the socket, when its last watcher leaves, and for a stream that is no socket', async () => {
    const { client } = await setup((request) => request.reply({}, 500));
    expect((await rejection(send(client, room, lobby, { say: 'a' }))).message).toMatch(/only while it is watched/);
    const seen = listen(client, room, lobby);
    await seen.shows({ status: 'retrying' });
    const waiting = send(client, room, lobby, { say: 'a' });
    seen.stop();
    expect((await rejection(waiting)).kind).toBe('cancelled');
    expect((await rejection(send(client, stream('GET a'), undefined, 1 as never))).message).toMatch(/only a socket/);
  });
});

test('`retry.when` sees the close code, and can end the stream', async () => {
  const sockets = await serveSockets();
  const { client } = await setup();
  const route = `WS ${sockets.url.replace('http', 'ws')}/banned`;
  const seen = listen(client, stream(route, { name: 'chat', retry: { when: ({ code }) => code !== 4403 } }));
  (await sockets.peer(1)).socket.close(4403, 'banned');
  await seen.shows({
    status: 'error',
    error: { message: 'chat: the socket was closed with the code 4403 and the reason "banned".' },
  });
});

test('a quiet socket stays open unless it has an `idleTimeout`', async () => {
  const sockets = await serveSockets();
  const { client, clock } = await setup(undefined, { baseUrl: sockets.url });
  const [quiet, timed] = [
    listen(client, stream('WS quiet')),
    listen(client, stream('WS timed', { idleTimeout: 5000, retry: false })),
  ];
  for (const seen of [quiet, timed]) await seen.shows({ status: 'streaming' });
  await clock.advance(3_600_000);
  expect([quiet.last.status, timed.last.error.kind]).toEqual(['streaming', 'timeout']);
});

test('a platform without WebSocket gets an error that says what to pass', async () => {
  vi.stubGlobal('WebSocket', undefined);
  const { client } = await setup();
  const seen = listen(client, room, lobby);
  await seen.shows({ status: 'error' });
  vi.unstubAllGlobals();
  expect(seen.last.error.message).toMatch(/^WS rooms\/\{id\}: this platform has no WebSocket.*createClient/);
});

test('a socket that has an `end` starts its data over when it is reopened', async () => {
  const sockets = await serveSockets();
  const { client, clock } = await setup(undefined, { baseUrl: sockets.url });
  const seen = listen(client, stream('WS report', { ...collecting, end: 'done' }));
  (await sockets.peer(1)).say(1);
  sockets.peers[0]!.socket.close();
  await seen.shows({ status: 'retrying', data: [1] });
  await clock.advance(1000);
  for (const text of ['1', '2', 'done']) (await sockets.peer(2)).socket.send(text);
  await seen.shows({ status: 'success', data: [1, 2] });
});
