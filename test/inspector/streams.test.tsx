// @vitest-environment happy-dom
import { expect, test } from 'vitest';
import { createClient, createSession, send, stream } from 'wirechart';
import { WebSocket } from 'ws';
import { listen, serveSockets } from '../streams/support.ts';
import { setup } from '../support/client.ts';
import { inspect } from './panel.tsx';

const room = stream('WS rooms/{id}', { retry: { delay: () => 1000 } });
const lobby = { path: { id: 7 } };

async function watched() {
  const [sockets, session] = [await serveSockets(), createSession({})];
  const world = await setup(undefined, { baseUrl: sockets.url, WebSocket, session });
  await session.signIn({ accessToken: 'the-access-token', userId: 'a' });
  const panel = await inspect(world.client);
  const seen = listen(world.client, room, lobby);
  await expect.poll(panel.lit).toBe('streaming');
  return { ...world, sockets, session, panel, seen };
}

test('a stream has a row, a lane and its own chart, and "Drop connection" makes it back off and reopen', async () => {
  const { panel, sockets, clock } = await watched();
  expect(panel.rows().at(-1)!.slice(0, 3)).toEqual(['stream WS rooms/7', 'streaming', '1']);
  expect(panel.all('.lane .bar').at(-1)!.title).toMatch(/^streaming for/);
  await panel.press('Drop connection');
  await expect.poll(panel.lit).toBe('retrying');
  await expect.poll(() => sockets.server.clients.size).toBe(0);
  await clock.advance(1000);
  await expect.poll(panel.lit).toBe('streaming');
});

test('"Offline" closes a socket until it is switched back, and "Fail next" fails one attempt', async () => {
  const { panel, sockets } = await watched();
  await panel.press('Offline');
  await expect.poll(panel.lit).toBe('queued');
  await panel.press('Fail next');
  await panel.press('Offline');
  await expect.poll(panel.lit).toBe('retrying');
  expect(sockets.peers).toHaveLength(1);
});

test('its messages are listed without secrets, go into a trace that opens again, and leave with the user', async () => {
  const { panel, sockets, client, seen, session } = await watched();
  await send(client, room, lobby, { say: 'hi', password: 'hunter2' });
  sockets.peers[0]!.say({ echo: 'the-access-token' });
  sockets.peers[0]!.socket.send('{oops');
  await seen.shows({ data: {} });
  await panel.press('Messages');
  const listed = (rows: unknown[][]) => rows.map((cells) => [cells[1], cells[3]]);
  const expected = [
    ['skipped', expect.stringContaining('cannot be read as json')],
    ['received', '{"echo":"[redacted]"}'],
    ['sent', '{"say":"hi","password":"[redacted]"}'],
  ];
  await expect.poll(() => listed(panel.rows())).toEqual(expected);
  const trace = await panel.save();
  expect(trace).not.toMatch(/hunter2|the-access-token/);
  await session.signOut();
  await expect.poll(panel.rows).toEqual([]);

  const other = await inspect(createClient());
  other.open(trace);
  await other.press('Messages');
  await expect.poll(() => listed(other.rows())).toEqual(expected);
});
