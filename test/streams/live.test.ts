import { describe, expect, test } from 'vitest';
import { extend, infiniteQuery, live, mutation, query, stream, typed } from 'wirechart';
import { signedIn } from '../session/backend.ts';
import { setup } from '../support/client.ts';
import type { Received } from '../support/server.ts';
import { record } from '../support/states.ts';
import { accept, begin, listen, upTo } from './support.ts';

type Row = { id: number };
const room = stream('GET rooms/{id}/events', { message: typed<Row>() });
const history = query('GET rooms/{id}/messages', {
  response: typed<Row[]>(),
  staleTime: Infinity,
  live: live(room, (rows, row) => void rows.push(row)),
});
const lobby = { path: { id: 1 } };
const rows = (...ids: number[]) => ids.map((id) => ({ id }));
const paths = (requests: Received[]) => requests.map(({ url }) => url.split('/').at(-1));

/** A watched live query whose stream is open, and whose snapshot is held at the server. */
async function start(endpoint: any = history) {
  const world = await setup();
  const seen = record(world.client, endpoint, lobby);
  const session = await accept(await world.server.request(1));
  const heard = listen(world.client, room, lobby);
  return { ...world, seen, session, heard, snapshot: await world.server.request(2) };
}

describe('a live query', () => {
  test('opens its stream first, takes one snapshot, and follows the messages until its last watcher leaves', async () => {
    const { server, seen, session, snapshot, heard } = await start();
    heard.stop();
    snapshot.reply(rows(1));
    await seen.shows({ status: 'success', data: rows(1) });
    session.push({ id: 2 });
    await seen.shows({ status: 'success', data: rows(1, 2) });
    expect(server.requests.map(({ url }) => url)).toEqual(['/rooms/1/events', '/rooms/1/messages']);
    seen.stop();
    await expect.poll(() => server.requests[0]!.aborted).toBe(true);
  });

  test('applies the messages that came while its snapshot was on the wire after it, and no row twice', async () => {
    const { seen, session, snapshot, heard } = await start();
    session.push({ id: 2 }).push({ id: 3 });
    await heard.shows({ data: { id: 3 } });
    expect(seen.last).toMatchObject({ status: 'loading', data: undefined });
    snapshot.reply(rows(1, 2));
    await seen.shows({ status: 'success' });
    expect(seen.last.data).toEqual(rows(1, 2, 3));
  });

  test('does not add a row again that its snapshot had before the message came', async () => {
    const { seen, session, snapshot } = await start();
    snapshot.reply(rows(1, 2));
    await seen.shows({ status: 'success' });
    session.push({ id: 2 }).push({ id: 3 });
    await seen.shows({ data: rows(1, 2, 3) });
  });

  test('is refetched after a gap, and keeps the messages that come meanwhile', async () => {
    const { server, clock, seen, snapshot, heard } = await start();
    snapshot.reply(rows(1));
    await seen.shows({ status: 'success' });
    server.requests[0]!.drop();
    await heard.shows({ status: 'retrying' });
    await clock.advance(1000);
    const session = await accept(await server.request(3));
    const refetch = await server.request(4);
    session.push({ id: 3 });
    await seen.shows({ status: 'loading', data: rows(1, 3) });
    refetch.reply(rows(1, 2));
    await seen.shows({ status: 'success', data: rows(1, 2, 3) });
  });

  test('does not wait for more than a second for its stream, and is fetched again when that opens', async () => {
    const { client, server, clock } = await setup();
    const seen = record(client, history, lobby);
    await server.request(1);
    await clock.advance(1000);
    (await server.request(2)).reply(rows(1));
    await seen.shows({ status: 'success', data: rows(1) });
    await accept(server.requests[0]!);
    (await server.request(3)).reply(rows(1, 2));
    await seen.shows({ status: 'success', data: rows(1, 2) });
  });

  test('loads although its stream has failed', async () => {
    const { client } = await setup((request) => request.reply(rows(1), request.url.endsWith('events') ? 404 : 200));
    await record(client, history, lobby).shows({ status: 'success', data: rows(1) });
  });

  test.each(['open', 'closed'])(
    'does not trust data that was cached while it was not watched, with its stream %s',
    async (state) => {
      const { server, client, clock, seen, session, snapshot, heard } = await start();
      snapshot.reply(rows(1));
      await seen.shows({ status: 'success' });
      seen.stop();
      await clock.advance(0);
      session.push({ id: 2 });
      await heard.shows({ data: { id: 2 } });
      if (state === 'closed') heard.stop();
      await clock.advance(0);

      const again = record(client, history, lobby);
      if (state === 'closed') await accept(await server.request(3));
      (await server.request(state === 'closed' ? 4 : 3)).reply(rows(1, 2));
      await again.shows({ status: 'success', data: rows(1, 2) });
    },
  );

  test.each([
    ['cannot be read', 'data: {oops\n\n'],
    ['makes its recipe throw', 'data: null\n\n'],
  ])('is refetched after a message that %s', async (_, event) => {
    const strict = query('GET rooms/{id}/messages', { live: live(room, (all: any, { id }) => void all.push({ id })) });
    const { server, seen, snapshot, reported } = await start(strict);
    snapshot.reply(rows(1));
    await seen.shows({ status: 'success' });
    server.requests[0]!.response.write(event);
    (await server.request(3)).reply(rows(1, 2));
    await seen.shows({ data: rows(1, 2) });
    expect(reported).toHaveLength(1);
  });

  test('takes a burst in one step, with recipes that change the draft and others that replace it', async () => {
    const mixed = query('GET rooms/{id}/messages', {
      response: typed<Row[]>(),
      live: live(room, (all, { id }) => (id < 0 ? all.filter((row) => row.id !== -id) : void all.push({ id }))),
    });
    const { server, seen, snapshot } = await start(mixed);
    snapshot.reply([]);
    await seen.shows({ status: 'success' });
    const before = seen.states.length;
    server.requests[0]!.response.write([1, 2, -1, 3].map((id) => `data: {"id":${id}}\n\n`).join(''));
    await seen.shows({ data: rows(2, 3) });
    expect(seen.states).toHaveLength(before + 1);
  });

  test('maps its arguments when told how, and a plain fetch opens no stream', async () => {
    const mapped = query('GET search', {
      query: typed<{ room: number }>(),
      live: live(room, () => {}, { args: ({ query }) => ({ path: { id: query.room } }) }),
    });
    const { client, server } = await setup((request) => request.url.includes('search') && request.reply([]));
    await client.fetch(mapped, { query: { room: 7 } });
    expect(server.requests).toHaveLength(1);
    record(client, mapped, { query: { room: 7 } });
    expect((await server.request(2)).url).toBe('/rooms/7/events');
  });

  test('leaves each message as it came, so that applying it again to a snapshot doubles nothing', async () => {
    const typing = query('GET rooms/{id}/messages', {
      live: live(room, (all: any, part: any) => {
        if (part.row) all.push(part.row);
        else all.at(-1).text += part.more;
      }),
    });
    const { client, server, seen, snapshot, heard } = await start(typing);
    snapshot.reply([]);
    await seen.shows({ status: 'success' });
    client.invalidate(typing);
    const refetch = await server.request(3);
    server.requests[0]!.response.write('data: {"row":{"id":1,"text":""}}\n\ndata: {"more":"a"}\n\n');
    await seen.shows({ data: [{ text: 'a' }] });
    refetch.reply([]);
    await seen.shows({ status: 'success', data: [{ text: 'a' }] });
    expect(heard.messages[0]).toEqual({ row: { id: 1, text: '' } });
  });

  test.each([
    ['an id twice in one burst adds one row', rows(1), rows(2, 2), rows(1, 2)],
    ['a known id pushes nothing out of a capped list', rows(1, 2, 3), rows(3), rows(1, 2, 3)],
    ['equal rows without ids all count', ['ok'], ['new', 'new'], ['ok', 'new', 'new']],
  ])('%s, before and after its snapshot', async (_, snapshotRows, messages, expected) => {
    for (const isEarly of [true, false]) {
      const capped = query('GET rooms/{id}/messages', { live: live(room, (all: any, row) => [...all, row].slice(-3)) });
      const { server, seen, snapshot, heard } = await start(capped);
      const answer = () => (snapshot.reply(snapshotRows), seen.shows({ status: 'success' }));
      if (!isEarly) await answer();
      server.requests[0]!.response.write(messages.map((each) => `data: ${JSON.stringify(each)}\n\n`).join(''));
      await expect.poll(() => heard.messages).toEqual(messages);
      if (isEarly) await answer();
      expect(seen.last.data).toEqual(expected);
    }
  });

  test('shows an optimistic row once when the stream echoes it', async () => {
    const say = mutation('POST say', {
      optimistic: (_, { patch }) => patch(history, lobby, (all) => void all.push({ id: 2 })),
    });
    const { client, seen, session, snapshot, heard } = await start();
    snapshot.reply(rows(1));
    await seen.shows({ status: 'success' });
    client.mutate(say).catch(() => {});
    await seen.shows({ data: rows(1, 2) });
    session.push({ id: 2 });
    await heard.shows({ data: { id: 2 } });
    expect(seen.last.data).toEqual(rows(1, 2));
  });

  test('is refetched if its recipe throws on the snapshot, as one that returns what `push` gives does', async () => {
    const slip = query('GET rooms/{id}/messages', { live: live(room, (all: any, row) => all.push(row)) });
    const { server, seen, session, snapshot, heard, reported } = await start(slip);
    session.push({ id: 2 });
    await heard.shows({ data: { id: 2 } });
    snapshot.reply(rows(1));
    (await server.request(3)).reply(rows(1, 2));
    await seen.shows({ status: 'success', data: rows(1, 2) });
    expect(reported[0].message).toMatch(/gave a number. After changing the draft, return nothing/);
  });

  test('shares one connection with others where the stream’s route lacks their parameter', async () => {
    const item = query('GET items/{id}', { live: live(stream('GET events'), () => {}) });
    const { client, server } = await setup((request) =>
      request.url === '/events' ? accept(request) : request.reply(1),
    );
    for (const seen of upTo(3).map((id) => record(client, item, { path: { id } }))) await seen.shows({ data: 1 });
    expect(paths(server.requests).sort()).toEqual(['0', '1', '2', 'events']);
  });

  test('tries a failed stream again when it is refetched', async () => {
    const { client, server } = await setup((request, number) =>
      request.url.endsWith('messages') ? request.reply([]) : number === 1 ? request.reply({}, 403) : accept(request),
    );
    await record(client, history, lobby).shows({ status: 'success' });
    await client.invalidate(history);
    expect([client.getState(room, lobby).status, ...paths(server.requests)]).toEqual([
      'streaming',
      'events',
      'messages',
      'events',
      'messages',
    ]);
  });

  test('can be a paged list, and not a page', async () => {
    expect(() => infiniteQuery(history, { next: () => false })).toThrow(/a page cannot be `live`.*`extend`/);
    const pages = infiniteQuery(query('GET rooms/{id}/messages', { response: typed<Row[]>() }), { next: () => false });
    const { seen, session, snapshot } = await start(
      extend(pages, { live: live(room, (list, row) => void list.pages[0]!.push(row)) }),
    );
    snapshot.reply(rows(1));
    session.push({ id: 2 });
    await seen.shows({ status: 'success', data: { pages: [rows(1, 2)] } });
  });

  test('starts over with its stream for the next user', async () => {
    const { client, backend, api, session } = await signedIn();
    backend.holdApi = true;
    const seen = record(client, history, lobby);
    const events = await accept(await api.request(1));
    (await api.request(2)).reply(rows(1));
    await seen.shows({ status: 'success' });
    events.push({ id: 2 });
    await session.signIn({ ...backend.issue('b'), userId: 'b' });
    await accept(await api.request(3));
    (await api.request(4)).reply(rows(9));
    await seen.shows({ status: 'success', data: rows(9) });
    expect(paths(api.requests)).toEqual(['events', 'messages', 'events', 'messages']);
  });
});

describe('`invalidates`', () => {
  const getItem = query('GET items/{id}', { provides: ({ args }) => [`item:${args.path.id}`] });
  const changes = stream('GET changes', {
    message: typed<Row>(),
    invalidates: ({ message }) => [`item:${message.id}`],
  });

  async function watchItems() {
    const world = await setup((request, number) => number <= 2 && request.reply('old'));
    const items = [1, 2].map((id) => record(world.client, getItem, { path: { id } }));
    for (const each of items) await each.shows({ status: 'success' });
    const heard = listen(world.client, changes);
    return { ...world, items, heard, response: begin(await world.server.request(3)) };
  }

  test('refetches what a message names, and a busy stream lets each refetch finish', async () => {
    const { server, items, heard, response } = await watchItems();
    for (const count of upTo(10)) {
      response.write('data: {"id":2}\n\n');
      await expect.poll(() => heard.messages).toHaveLength(count + 1);
    }
    (await server.request(4)).reply('newer');
    await items[1]!.shows({ data: 'newer' });
    (await server.request(5)).reply('newest');
    await items[1]!.shows({ status: 'success', data: 'newest' });
    expect(paths(server.requests.slice(3))).toEqual(['2', '2']);
  });

  test('is not held up by a query of the same tag that is backing off', async () => {
    let version = 0;
    const { client, server } = await setup((request) =>
      request.url === '/all' ? undefined : request.reply(version, request.url === '/sick' ? 503 : 200),
    );
    const [well, sick] = ['well', 'sick'].map((name) => record(client, query(`GET ${name}`, { provides: ['all'] })));
    await sick!.shows({ status: 'retrying' });
    await well!.shows({ data: 0 });
    listen(client, stream('GET all', { invalidates: ['all'] }));
    const session = await accept(await server.request(3));
    while (version < 3) {
      session.push(++version);
      await well!.shows({ data: version });
    }
  });

  test('makes up for the time before a first connection that failed at first', async () => {
    const { client, server, clock } = await setup(
      (request, number) => number !== 3 && request.reply(number, number === 2 ? 503 : 200),
    );
    const item = record(client, getItem, { path: { id: 1 } });
    await item.shows({ data: 1 });
    await listen(client, changes).shows({ status: 'retrying' });
    await clock.advance(1000);
    begin(await server.request(3));
    await item.shows({ data: 4 });
  });

  test('refetches whatever a lost message might have named', async () => {
    const { server, clock, heard, response } = await watchItems();
    response.end();
    await heard.shows({ status: 'retrying' });
    await clock.advance(1000);
    begin(await server.request(4));
    await server.request(6);
    expect(paths(server.requests.slice(4)).sort()).toEqual(['1', '2']);
  });
});
