// @vitest-environment happy-dom
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { createSession, infiniteQuery, mutation, parseLinks, query, typed, type Pages } from 'wirechart';
import { useInfiniteQuery } from 'wirechart/react';
import { z } from 'zod';
import { setup } from '../support/client.ts';
import type { Received } from '../support/server.ts';
import { mountHook } from './mount.tsx';

type Page = { items: string[]; after?: string; before?: string };

const getFeed = query('GET feed', { response: typed<Page>(), provides: ['feed'] });
const cursors = {
  next: ({ after }: Page) => after && { query: { after } },
  previous: ({ before }: Page) => before && { query: { before, after: undefined } },
};
const feed = infiniteQuery(getFeed, cursors);

/** Two rows to a page, with a row's name as the cursor. */
function pageOf(rows: string[], url: string): Page {
  const { after, before } = Object.fromEntries(new URL(url, 'http://host').searchParams);
  const end = before ? rows.indexOf(before) : rows.indexOf(after ?? '') + 3;
  const items = rows.slice(Math.max(0, end - 2), end);
  return {
    items,
    after: items.at(-1) === rows.at(-1) ? undefined : items.at(-1),
    before: items[0] === rows[0] ? undefined : items[0],
  };
}

const itemsOf = (list?: Pages<Page>) => list?.pages.map((page) => page.items.join('')).join(' ');

async function openFeed({ list = feed, args = {}, options = {} } = {}) {
  const rows = 'abcdefg'.split('');
  const backend = { rows, isHeld: false, answer: (request: Received) => request.reply(pageOf(rows, request.url)) };
  const world = await setup((request) => backend.isHeld || backend.answer(request), options);
  const hook = mountHook(world.client, () => useInfiniteQuery(list, args), { strict: true });
  const shows = (text: string) =>
    expect
      .poll(() => `${hook.last().status}: ${itemsOf(hook.last().data)}`)
      .toBe(text.includes(':') ? text : `success: ${text}`);
  await expect.poll(() => hook.last().status).toBe('success');
  return { ...world, backend, hook, shows, urls: () => world.server.requests.map(({ url }) => url) };
}

test('loads a list by cursor to its end, with one request for each page', async () => {
  const { hook, shows, urls } = await openFeed();
  expect(hook.last()).toMatchObject({ hasNextPage: true, hasPreviousPage: false });
  for (let page = 2; page <= 5; page++) await hook.last().fetchNextPage();
  await shows('ab cd ef g');
  expect(hook.last().hasNextPage).toBe(false);
  expect(urls()).toEqual(['/feed', '/feed?after=b', '/feed?after=d', '/feed?after=f']);
});

test('loads by page number and keeps the other arguments', async () => {
  const getRows = query('GET rows', { query: typed<{ page: number; sort: string }>(), response: typed<string[]>() });
  const rows = infiniteQuery(getRows, {
    next: (page, args) => page.length > 0 && { query: { page: args.query.page + 1 } },
  });
  const { client } = await setup((request) => request.reply([request.url]));
  const hook = mountHook(client, () => useInfiniteQuery(rows, { query: { page: 1, sort: 'name' } }));
  await expect.poll(() => hook.last().hasNextPage).toBe(true);
  expect((await hook.last().fetchNextPage()).pages).toEqual([['/rows?page=1&sort=name'], ['/rows?page=2&sort=name']]);
});

test('follows a relative Link header exactly, whatever the query schema requires or adds', async () => {
  const getRows = query('GET v1/rows', {
    query: z.object({ sort: z.string(), page: z.number().default(1) }),
    transform: (body, response) => ({ body, links: parseLinks(response) }),
  });
  const rows = infiniteQuery(getRows, { next: ({ links }) => links.next && { url: links.next } });
  const { client, server } = await setup((request, number) =>
    request.reply(number, 200, number === 1 ? { link: '<rows?sort=name&page=2>; rel="next"' } : {}),
  );
  const hook = mountHook(client, () => useInfiniteQuery(rows, { query: { sort: 'name' } }));
  await expect.poll(() => hook.last().hasNextPage).toBe(true);
  expect(await hook.last().fetchNextPage()).toMatchObject({ pages: [{ body: 1 }, { body: 2 }], next: undefined });
  expect(server.requests.map(({ url }) => url)).toEqual(['/v1/rows?sort=name&page=1', '/v1/rows?sort=name&page=2']);
});

test('grows both ways, and a page limit pushes out the other end', async () => {
  const list = infiniteQuery(getFeed, { ...cursors, maxPages: 2 });
  const { hook, shows } = await openFeed({ list, args: { query: { after: 'b' } } });
  await hook.last().fetchPreviousPage();
  await shows('ab cd');
  await hook.last().fetchNextPage();
  await shows('cd ef');
  expect(hook.last().hasPreviousPage).toBe(true);
  expect(itemsOf(await hook.last().refetch())).toBe('cd ef');
});

test('refetches all of a list that only grows backwards', async () => {
  const list = infiniteQuery(getFeed, { previous: cursors.previous });
  const { hook, shows, backend } = await openFeed({ list, args: { query: { after: 'd' } } });
  await hook.last().fetchPreviousPage();
  backend.rows[2] = 'C';
  void hook.last().refetch();
  await shows('Cd ef');
});

test('fetches one page for calls that overlap, and says so until the page shows', async () => {
  const { hook, shows, server, backend } = await openFeed();
  backend.isHeld = true;
  const calls = [hook.last().fetchNextPage(), hook.last().fetchNextPage()];
  const request = await server.request(2);
  calls.push(hook.last().fetchNextPage());
  expect(hook.last()).toMatchObject({ status: 'loading', isFetchingNextPage: true, isFetchingPreviousPage: false });
  backend.answer(request);
  expect((await Promise.all(calls)).map(itemsOf)).toEqual(['ab cd', 'ab cd', 'ab cd']);
  await shows('ab cd');
  expect(hook.renders.filter(({ data, isFetchingNextPage }) => data?.pages[1] && isFetchingNextPage)).toEqual([]);
  expect(server.requests).toHaveLength(2);
});

test('walks the new cursors on invalidation, and never shows old and new pages together', async () => {
  const { client, hook, shows, backend, urls } = await openFeed();
  await hook.last().fetchNextPage();
  await shows('ab cd');
  const seen = hook.renders.length;
  backend.rows.unshift('z');
  await client.invalidate('feed');
  await shows('za bc');
  expect(urls().slice(2)).toEqual(['/feed', '/feed?after=a']);
  expect(new Set(hook.renders.slice(seen).map(({ data }) => itemsOf(data)))).toEqual(new Set(['ab cd', 'za bc']));
});

test('keeps the tags of earlier pages, and is shortened when the server has less', async () => {
  const getTagged = query('GET feed', { response: typed<Page>(), provides: ({ data }) => data.items });
  const { client, hook, shows, backend } = await openFeed({ list: infiniteQuery(getTagged, cursors) });
  await hook.last().fetchNextPage();
  backend.rows.splice(1);
  await client.invalidate('a');
  await shows('a');
});

test.each(['invalidate', 'refetch'])('%s during a page request gives fresh pages and the new one', async (how) => {
  const { client, hook, shows, server, backend } = await openFeed();
  backend.isHeld = true;
  const grown = hook.last().fetchNextPage();
  await server.request(2);
  backend.isHeld = false;
  backend.rows.unshift('z');
  await (how === 'refetch' ? hook.last().refetch() : client.invalidate('feed'));
  expect(itemsOf(await grown)).toBe('za bc');
  await shows('za bc');
});

test('a page asked for during a refetch comes after the refetched ones', async () => {
  const { hook, shows, server, backend } = await openFeed();
  backend.isHeld = true;
  backend.rows.unshift('z');
  void hook.last().refetch();
  const request = await server.request(2);
  void hook.last().fetchNextPage();
  await expect.poll(() => hook.last().isFetchingNextPage).toBe(true);
  backend.isHeld = false;
  backend.answer(request);
  await shows('za bc');
  expect(server.requests).toHaveLength(3);
});

test('ends with exactly the rows of the server, however pages and invalidations interleave', async () => {
  const steps = fc.array(fc.tuple(fc.constantFrom('more', 'insert', 'refetch'), fc.nat(60)), { maxLength: 8 });
  const { client } = await setup();
  const property = fc.asyncProperty(steps, async (script) => {
    const rows = 'abcdefghijklmnopqrstuvwxyz'.split('');
    const getRows = query('rows', {
      provides: ['rows'],
      run: (args: { query?: { after?: string } }) => pageOf(rows, `?after=${args.query?.after ?? ''}`),
    });
    const list = infiniteQuery(getRows, { next: cursors.next });
    await client.fetch(list);
    const hook = mountHook(client, () => useInfiniteQuery(list, {}, { staleTime: Infinity }));
    const calls: Promise<unknown>[] = [];
    for (const [step, ticks] of script) {
      if (step === 'insert') rows.unshift(String(rows.length));
      const before = client.getState(list).data!.pages.length;
      if (step === 'more') {
        const grown = hook.last().fetchNextPage();
        calls.push(grown.then(({ pages }) => expect(pages.length).toBe(before + 1)));
      } else calls.push(step === 'insert' ? client.invalidate('rows') : hook.last().refetch());
      for (let tick = 0; tick < ticks; tick++) await Promise.resolve();
    }
    await Promise.all(calls);
    const items = client.getState(list).data!.pages.flatMap((page) => page.items);
    hook.unmount();
    expect(items).toEqual(rows.slice(0, items.length));
  });
  await fc.assert(property, { seed: 5, numRuns: 120 });
});

test('a failed page keeps the others, and asking again fetches only that page', async () => {
  const { hook, shows, server, backend, urls } = await openFeed();
  backend.isHeld = true;
  const grown = hook.last().fetchNextPage();
  (await server.request(2)).reply({}, 404);
  await expect(grown).rejects.toMatchObject({ status: 404 });
  await shows('error: ab');
  backend.isHeld = false;
  await hook.last().fetchNextPage();
  await shows('ab cd');
  expect(urls()).toEqual(['/feed', '/feed?after=b', '/feed?after=b']);
});

test('a page after a failed refetch does not pass off the old pages as fresh', async () => {
  const { client, hook, shows, server, backend } = await openFeed();
  backend.isHeld = true;
  backend.rows.unshift('z');
  void client.invalidate('feed');
  (await server.request(2)).reply({}, 404);
  await shows('error: ab');
  backend.isHeld = false;
  expect(itemsOf(await hook.last().fetchNextPage())).toBe('za bc');
});

test('shows the backoff of a page, and retries that page alone', async () => {
  const { hook, shows, server, backend, urls } = await openFeed();
  backend.isHeld = true;
  void hook.last().fetchNextPage();
  (await server.request(2)).reply({}, 503);
  await shows('retrying: ab');
  expect(hook.last().isFetchingNextPage).toBe(true);
  backend.isHeld = false;
  hook.last().retryNow();
  await shows('ab cd');
  expect(urls()).toEqual(['/feed', '/feed?after=b', '/feed?after=b']);
});

test('the loaded pages survive a remount', async () => {
  const { client, hook, clock, server } = await openFeed();
  await hook.last().fetchNextPage();
  hook.unmount();
  await clock.advance(1000);
  const again = mountHook(client, () => useInfiniteQuery(feed));
  expect(itemsOf(again.renders[0]!.data)).toBe('ab cd');
  await expect.poll(() => again.last().status).toBe('success');
  expect([itemsOf(again.last().data), server.requests.length]).toEqual(['ab cd', 4]);
});

test('another user starts from the first page', async () => {
  const session = createSession({});
  await session.signIn({ accessToken: 'user-a' });
  const { hook, shows, backend } = await openFeed({ options: { session } });
  await hook.last().fetchNextPage();
  backend.rows.unshift('z');
  await session.signIn({ accessToken: 'user-b' });
  await shows('za');
});

test('takes a page that points at a loaded one as the end', async () => {
  const { hook } = await openFeed({ list: infiniteQuery(getFeed, { next: () => ({ query: { after: 'b' } }) }) });
  expect(await hook.last().fetchNextPage()).toMatchObject({ pages: { length: 2 }, next: undefined });
});

test('keeps the pages of a secret query out of the store', async () => {
  const { client } = await setup((request) => request.reply({ items: ['private'] }));
  const list = infiniteQuery(query('GET feed', { response: typed<Page>(), secret: true }), cursors);
  expect(itemsOf(await client.fetch(list))).toBe('private');
  expect(JSON.stringify(client.store.getState())).not.toContain('private');
});

test('an optimistic edit of a list stays while a page is added, and is lifted if the write fails', async () => {
  const { client, hook, shows, server, backend } = await openFeed();
  const rename = mutation('POST rename', {
    optimistic: (_, { patch }) => patch(feed, {}, (draft) => void (draft.pages[0]!.items[0] = 'A')),
  });
  backend.isHeld = true;
  const write = client.mutate(rename);
  const request = await server.request(2);
  backend.isHeld = false;
  await hook.last().fetchNextPage();
  await shows('Ab cd');
  request.reply({}, 400);
  await expect(write).rejects.toMatchObject({ status: 400 });
  await shows('ab cd');
});

test('says what is wrong with a declaration or a position', async () => {
  const { client } = await setup((request) => request.reply({}));
  expect(() => infiniteQuery(getFeed, {})).toThrow('GET feed pages: give `next` or `previous`');
  expect(() => infiniteQuery(getFeed, { ...cursors, maxPages: 0 })).toThrow('maxPages must be a whole number');
  expect(() => infiniteQuery(mutation('POST feed') as never, cursors)).toThrow('must come from a query');
  expect(() => mountHook(client, () => useInfiniteQuery(getFeed as typeof feed))).toThrow('infiniteQuery(query');
  const bare = infiniteQuery(getFeed, { next: () => 'cursor' as never });
  await expect(client.fetch(bare)).rejects.toThrow('GET feed pages: `next` must give arguments');
});

test.each([
  ['with the page that it began at', Infinity, '| cd ef'],
  ['that has pushed that page out', 2, '| ab'],
])('a refetch keeps the rows of a two-way list that starts with an empty page, %s', async (_, maxPages, expected) => {
  // This server cannot tell that a page is the first, and an empty page has no cursor.
  const previous = ({ items }: Page) => items[0] && { query: { before: items[0], after: undefined } };
  const list = infiniteQuery(getFeed, { next: cursors.next, previous, maxPages });
  const { hook, backend } = await openFeed({ list, args: { query: { after: 'b' } } });
  if (maxPages === 2) await hook.last().fetchPreviousPage();
  else await hook.last().fetchNextPage();
  const { answer } = backend;
  const oldest = maxPages === 2 ? 'a' : 'c';
  backend.answer = (request) =>
    request.url.endsWith(`before=${oldest}`) ? request.reply({ items: [] }) : answer(request);
  expect(`|${itemsOf(await hook.last().fetchPreviousPage())}`).toBe(expected);
  expect(`|${itemsOf(await hook.last().refetch())}`).toBe(expected);
});

test('an edit while a page is on its way shows once beside that page, through a retry too', async () => {
  const { client, hook, shows, server, backend } = await openFeed();
  backend.isHeld = true;
  void hook.last().fetchNextPage();
  const request = await server.request(2);
  client.setData(feed, {}, (draft) => void (draft!.pages[0]!.items[0] += '!'));
  request.reply({}, 503);
  await shows('retrying: a!b');
  backend.isHeld = false;
  hook.last().retryNow();
  await shows('a!b cd');
});
