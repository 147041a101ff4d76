import { expect, test } from 'vitest';
import { createClient, createSession, query, send, stream } from 'wirechart';
import { createTestClock, createTransport } from 'wirechart/testing';
import { z } from 'zod';
import { collecting, listen } from '../streams/support.ts';
import { rejection } from '../support/states.ts';

const message = z.iso.date().transform((text) => new Date(text));
const kinds = {
  events: stream('GET feed', { ...collecting, message, end: '[DONE]' }),
  socket: stream('WS feed', { ...collecting, message }),
  iterable: stream('feed', { ...collecting, message, open: () => expect.unreachable() }),
};
const [first, second] = [new Date(1), new Date(2)];

function start(options = {}) {
  const [transport, clock] = [createTransport(), createTestClock()];
  return { transport, clock, client: createClient({ clock, plugins: [transport], report: () => {}, ...options }) };
}

test.each(Object.entries(kinds))(
  'a scripted %s stream is held, fed, dropped, refused and ended by hand',
  async (_, feed) => {
    const { client, transport, clock } = start();
    transport.on(feed, 'hold', { status: 503 }, { messages: [] });
    const seen = listen(client, feed);
    const connection = await transport.request(feed);
    expect(seen.last.status).toBe('loading');
    await connection.emit(first, { event: 'tick', id: '1' });
    expect([seen.last.status, seen.last.data, seen.infos]).toEqual([
      'streaming',
      [first],
      [{ event: 'tick', id: '1' }],
    ]);
    await connection.drop();
    expect(seen.last).toMatchObject({ status: 'retrying', error: { kind: 'network' } });
    await clock.advance(1000);
    expect(seen.last).toMatchObject({ status: 'retrying', error: { status: 503 } });

    await clock.advance(2000);
    const third = await transport.request(feed, 3);
    await third.emit(second);
    await third.end();
    expect(seen.last).toMatchObject({ status: 'success', data: [first, second] });
    expect([connection.aborted, third.aborted]).toEqual([false, false]);
  },
);

test('a scripted event stream shows its request, and a reply in wire form is parsed and checked', async () => {
  const { client, transport, clock } = start({ headers: { 'x-app': 'demo' } });
  const body = 'id: 7\ndata: "1970-01-02"\n\n';
  transport.on(kinds.events, { status: 200, body, headers: { 'content-type': 'text/event-stream' } }, 'hold');
  const seen = listen(client, kinds.events);
  await clock.advance(1000);
  expect(seen.last.data).toEqual([new Date(86_400_000)]);
  const { http } = await transport.request(kinds.events, 2);
  expect(http).toMatchObject({ url: 'https://api.test/feed', headers: { 'x-app': 'demo', 'last-event-id': '7' } });
});

test('a scripted socket records what is sent, refreshes on a 401, and tells when the client has closed it', async () => {
  const session = createSession({ refresh: async () => ({ accessToken: 'second' }) });
  const { client, transport, clock } = start({ session });
  await session.signIn({ accessToken: 'first', refreshToken: 'r', userId: 'a' });
  const room = stream('WS room', { greeting: (_, { token }) => ({ token }) });
  transport.on(room, { messages: ['hello'], ending: { status: 401 } }, { messages: [] });
  const seen = listen(client, room);
  const connection = await transport.request(room, 2);
  await send(client, room, undefined, 'hi');
  expect(connection.sent).toEqual([{ token: 'second' }, 'hi']);
  seen.stop();
  await clock.advance(0);
  expect(connection.aborted).toBe(true);
});

test('a script of the wrong kind, or none, says what to write', async () => {
  const { client, transport } = start();
  const one = query('GET one');
  transport.on(one, { messages: [] } as never).on(kinds.events, { data: 1 } as never);
  expect((await rejection(client.fetch(one))).message).toMatch(/only a stream has \{ messages \}/);
  await listen(client, kinds.events).shows({ error: { message: expect.stringMatching(/Script \{ messages \}/) } });
  await listen(client, kinds.socket).shows({ error: { message: expect.stringMatching(/no script.*\{ messages \}/) } });
});
