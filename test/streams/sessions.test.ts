import { describe, expect, test } from 'vitest';
import { messagesOf, send, stream } from 'wirechart';
import { getItem, item, signedIn } from '../session/backend.ts';
import { rejection } from '../support/states.ts';
import { accept, begin, collecting, listen, serveSockets } from './support.ts';

const feed = stream('GET feed', collecting);

describe('an event stream', () => {
  test('that meets a 401 on reopening shares one refresh with the requests, and resumes with the new token', async () => {
    const { client, backend, api, auth, clock } = await signedIn();
    backend.holdApi = true;
    const seen = listen(client, feed);
    (await accept(await api.request(1))).push(1, 'message', 'one');
    await seen.shows({ data: [1] });
    api.requests[0]!.drop();
    await seen.shows({ status: 'retrying' });

    backend.expire();
    backend.holdRefresh = true;
    await clock.advance(1000);
    backend.answer(await api.request(2));
    await seen.shows({ status: 'refreshing-token', data: [1] });
    const fetched = client.fetch(getItem, item(1));
    backend.grant(await auth.request(1));
    await api.request(4);
    const reopened = api.requests.slice(2).find(({ url }) => url === '/feed')!;
    backend.answer(api.requests.find(({ url }) => url === '/items/1')!);
    (await accept(reopened)).push(2);

    await seen.shows({ status: 'streaming', data: [1, 2] });
    expect(await fetched).toEqual({ user: 'a' });
    expect(reopened.headers).toMatchObject({ authorization: 'Bearer access-a-2', 'last-event-id': 'one' });
    expect(auth.requests).toHaveLength(1);
  });

  test('whose new token is refused too fails, after one refresh', async () => {
    const { client, backend, api, auth } = await signedIn();
    backend.holdApi = true;
    const seen = listen(client, feed);
    for (const number of [1, 2]) (await api.request(number)).reply({}, 401);
    await seen.shows({ status: 'error', error: { kind: 'auth' } });
    expect(auth.requests).toHaveLength(1);
  });

  test('backs off while the token endpoint is away', async () => {
    const { client, backend, auth } = await signedIn({ refreshRetries: 0 });
    backend.expire();
    backend.holdRefresh = true;
    const seen = listen(client, feed);
    (await auth.request(1)).reply({}, 503);
    await seen.shows({ status: 'retrying', error: { status: 503 } });
  });

  test('is closed when the user changes, and the next one gets neither its data nor its id', async () => {
    const { client, backend, api, session } = await signedIn();
    backend.holdApi = true;
    const seen = listen(client, feed);
    (await accept(await api.request(1))).push('for a');
    await seen.shows({ data: ['for a'] });
    void session.signIn({ ...backend.issue('b'), userId: 'b' });
    expect(client.getState(feed).data).toEqual([]);

    const second = await api.request(2);
    (await accept(second)).push('for b');
    await seen.shows({ data: ['for b'] });
    expect(second.headers.authorization).toBe('Bearer access-b-2');
    expect([second.headers['last-event-id'], api.requests[0]!.aborted]).toEqual([undefined, true]);
  });

  test('delivers no more of a burst once a callback has signed the user out', async () => {
    const { client, backend, api, session } = await signedIn();
    backend.holdApi = true;
    listen(client, feed, undefined, { onMessage: () => session.signOut() });
    const other = listen(client, feed);
    begin(await api.request(1)).write('data: 1\n\ndata: 2\n\n');
    await api.request(2);
    expect([other.messages, other.last.data]).toEqual([[], []]);
  });

  test('that is a POST is not sent as the next user, who can still ask for it', async () => {
    const { client, backend, api, session, clock } = await signedIn();
    backend.holdApi = true;
    const report = stream('POST report');
    const seen = listen(client, report);
    (await accept(await api.request(1))).push('for a');
    await seen.shows({ data: 'for a' });
    await session.signIn({ ...backend.issue('b'), userId: 'b' });
    await clock.advance(60_000);
    expect([api.requests.length, seen.last.status, seen.last.data]).toEqual([1, 'idle', undefined]);

    listen(client, report);
    expect((await api.request(2)).headers.authorization).toBe('Bearer access-b-2');
  });

  test('ends a loop when the user changes, without the messages that it had yet to read', async () => {
    const { client, backend, api, session } = await signedIn();
    backend.holdApi = true;
    const loop = messagesOf(client, feed);
    const first = loop.next();
    begin(await api.request(1)).write('data: 1\n\ndata: 2\n\n');
    expect((await first).value).toBe(1);
    await session.signIn({ ...backend.issue('b'), userId: 'b' });
    expect((await rejection(loop.next())).message).toBe('GET feed: another user signed in.');
  });

  test('keeps a token that the server echoes out of its reports', async () => {
    const { client, backend, api, reported } = await signedIn();
    backend.holdApi = true;
    listen(client, feed);
    begin(await api.request(1)).write('data: bad access-a-1\n\n');
    await expect.poll(() => reported).toHaveLength(1);
    expect(reported[0]!.message).toContain('bad [redacted]');
  });
});

describe('a socket', () => {
  const room = stream('WS room', { ...collecting, expiredCodes: [4401] });

  async function start(endpoint: any = room) {
    const sockets = await serveSockets();
    const world = await signedIn({}, { baseUrl: sockets.url });
    return { ...world, sockets, seen: listen(world.client, endpoint) };
  }

  test('has the token in its query, and a close code that the app names refreshes it once', async () => {
    const { sockets, seen, auth, client } = await start();
    const other = listen(client, stream('WS other', { expiredCodes: [4401], tokenParameter: 't' }));
    await sockets.peer(2);
    for (const { socket } of sockets.peers) socket.close(4401, 'access-a-1 has expired');
    await sockets.peer(4);
    for (const each of [seen, other]) await each.shows({ status: 'streaming', attempt: 2 });
    expect(sockets.peers.map(({ url }) => url).sort()).toEqual([
      '/other?t=access-a-1',
      '/other?t=access-a-2',
      '/room?access_token=access-a-1',
      '/room?access_token=access-a-2',
    ]);
    expect(auth.requests).toHaveLength(1);
    expect(JSON.stringify([seen.states, client.store.getState()])).not.toContain('access-a');
  });

  test('with a `greeting` has the token there and not in its URL, ahead of what waits to be sent', async () => {
    const greeted = stream('WS room', { greeting: (_, { token }) => [{ token }, 'subscribe'] });
    const { sockets, client } = await start(greeted);
    send(client, greeted, undefined, 'first');
    const peer = await sockets.peer(1);
    await expect.poll(() => peer.received).toEqual(['{"token":"access-a-1"}', '"subscribe"', '"first"']);
    expect(peer.url).toBe('/room');
  });

  test('on another origin gets no token, unless that origin is trusted', async () => {
    const sockets = await serveSockets();
    const origin = sockets.url.replace('http', 'ws');
    const greeted = stream(`WS ${origin}/room`, { tokenParameter: 't', greeting: (_, { token }) => ({ token }) });
    listen((await signedIn()).client, greeted);
    await sockets.peer(1);
    listen((await signedIn({}, { trustedOrigins: [origin] })).client, greeted);
    await expect
      .poll(() => sockets.peers.map(({ url, received }) => [url, ...received]))
      .toEqual([
        ['/room', '{}'],
        ['/room?t=access-a-1', '{"token":"access-a-1"}'],
      ]);
  });

  test('whose server greets it and then rejects every token stops after three refreshes', async () => {
    const { sockets, seen, auth } = await start();
    sockets.server.on('connection', (socket) => socket.send('"hello"', () => socket.close(4401)));
    await seen.shows({ status: 'error', error: { kind: 'auth', code: 4401 } });
    expect(auth.requests).toHaveLength(3);
  });

  test('that lasts is given a new token as often as it needs one', async () => {
    const { sockets, seen, auth, clock } = await start();
    for (const attempt of [1, 2, 3, 4, 5]) {
      await seen.shows({ status: 'streaming', attempt });
      await clock.advance(60_000);
      sockets.peers.at(-1)!.socket.close(4401);
    }
    await seen.shows({ status: 'streaming', attempt: 6 });
    expect(auth.requests).toHaveLength(5);
  });

  test('never sends as the next user what waited for the last', async () => {
    const { sockets, seen, client, session, backend } = await start();
    (await sockets.peer(1)).socket.close();
    await seen.shows({ status: 'retrying' });
    const waiting = send(client, room, undefined, 'from a');
    void session.signIn({ ...backend.issue('b'), userId: 'b' });
    send(client, room, undefined, 'from b');
    expect((await rejection(waiting)).message).toBe('WS room: a message was not sent: the user has changed.');
    const peer = await sockets.peer(2);
    await expect.poll(() => peer.received).toEqual(['"from b"']);
    expect(peer.url).toBe('/room?access_token=access-b-2');
  });
});
