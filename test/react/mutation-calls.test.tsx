// @vitest-environment happy-dom
import { describe, expect, test } from 'vitest';
import { createSession, mutation, query, typed } from 'wirechart';
import { useMutation, usePendingCalls, useQuery } from 'wirechart/react';
import { follow, rejection } from '../support/states.ts';
import { setupStrict } from './strict.tsx';

const listNotes = query('GET notes', { response: typed<string[]>(), provides: ['notes'] });
const addNote = mutation('POST notes', { body: typed<string>(), invalidates: ['notes'] });

describe('callbacks', () => {
  function record(calls: unknown[], whose: string) {
    return {
      onSuccess: (data: unknown, { body }: any) => calls.push(`${whose} success ${String(data)} ${body}`),
      onError: ({ kind }: any, { body }: any) => calls.push(`${whose} error ${kind} ${body}`),
      onSettled: (data: unknown, error: any, { body }: any) =>
        calls.push(`${whose} settled ${data ?? error.kind} ${body}`),
    };
  }

  test("the hook's and then the call's run once for each call, even after an unmount", async () => {
    const { hook, answer, urls } = await setupStrict();
    const calls: string[] = [];
    const { last, unmount } = hook(() => useMutation(addNote, record(calls, 'hook')));
    void last().mutate({ body: 'a' }, record(calls, 'call'));
    await expect.poll(urls).toHaveLength(1);
    void last().mutate({ body: 'b' }, record(calls, 'call'));
    unmount();
    await answer(1, 7);
    await expect
      .poll(() => calls.splice(0))
      .toEqual(['hook success 7 a', 'hook settled 7 a', 'call success 7 a', 'call settled 7 a']);
    await answer(2, {}, 400);
    await expect
      .poll(() => calls)
      .toEqual(['hook error http b', 'hook settled http b', 'call error http b', 'call settled http b']);
  });

  test('a cancelled call settles with no `onError`, and a callback that throws stops no other', async () => {
    const { hook, reported } = await setupStrict();
    const calls: string[] = [];
    const { last } = hook(() => useMutation(addNote, { onSettled: () => JSON.parse('{') }));
    void last().mutate({ body: 'a' }, record(calls, 'call'));
    last().cancel();
    await expect.poll(() => calls).toEqual(['call settled cancelled a']);
    expect(reported).toMatchObject([{ kind: 'unexpected', endpoint: 'POST notes' }]);
  });
});

describe('awaitRefetches', () => {
  async function addWhileListed(awaitRefetches: boolean) {
    const world = await setupStrict();
    world.client.setData(listNotes, {}, []);
    const page = world.hook(() => {
      const { isPending, mutate } = useMutation(addNote, { awaitRefetches });
      const { data } = useQuery(listNotes, {}, { staleTime: Infinity });
      return { mutate, isPending, rows: [...(data ?? []), ...usePendingCalls(addNote).map(({ args }) => args.body)] };
    });
    const listWhenDone = page
      .last()
      .mutate({ body: 'milk' })
      .then(() => world.client.getState(listNotes).data);
    await world.answer(1, {});
    await world.server.request(2);
    await world.advance(0);
    return { ...world, page, listWhenDone };
  }

  test('keeps the call pending until the list has its row, so that the row never vanishes', async () => {
    const { page, answer, listWhenDone } = await addWhileListed(true);
    expect(page.last()).toMatchObject({ isPending: true, rows: ['milk'] });
    const since = page.renders.length;
    await answer(2, ['milk']);
    expect(await listWhenDone).toEqual(['milk']);
    await expect.poll(page.last).toMatchObject({ isPending: false, rows: ['milk'] });
    expect(new Set(page.renders.slice(since).map(({ rows }) => rows.join()))).toEqual(new Set(['milk']));
  });

  test('is off by default', async () => {
    const { page, listWhenDone } = await addWhileListed(false);
    expect([await listWhenDone, page.last().isPending]).toEqual([[], false]);
  });

  test.each(['fails', 'loses its watcher'])('the call succeeds if the refetch %s', async (fate) => {
    const { page, answer, listWhenDone } = await addWhileListed(true);
    if (fate === 'fails') await answer(2, {}, 500);
    else page.unmount();
    expect(await listWhenDone).toEqual([]);
  });

  test.each(['an abort', 'a sign-out', 'dispose'])('%s ends the wait, and the answer goes to nobody', async (cause) => {
    const session = createSession();
    const { client, server, answer } = await setupStrict(undefined, { session });
    await session.signIn({ accessToken: 'first' });
    client.setData(listNotes, {}, []);
    client.watch(listNotes, {}, () => {}, { staleTime: Infinity });
    const controller = new AbortController();
    const failure = rejection(
      client.mutate(addNote, { body: 'a' }, { awaitRefetches: true, signal: controller.signal }),
    );
    await answer(1, {});
    await server.request(2);
    if (cause === 'an abort') controller.abort();
    else if (cause === 'dispose') client.dispose();
    else await session.signOut();
    expect((await failure).kind).toBe('cancelled');
  });

  test("the refetch is not put off for another write's optimistic edit", async () => {
    const { client, server, answer } = await setupStrict();
    client.setData(listNotes, {}, []);
    client.watch(listNotes, {}, () => {}, { staleTime: Infinity });
    follow(client.mutate(mutation('POST sort', { optimistic: (_, { patch }) => patch(listNotes, {}, () => {}) })));
    await server.request(1);
    const added = client.mutate(addNote, { body: 'a' }, { awaitRefetches: true });
    await answer(2, {});
    await answer(3, ['a']);
    expect(await added.then(() => client.getState(listNotes).data)).toEqual(['a']);
  });
});

test('usePendingCalls lists the calls of any component or the client, until each ends or the user changes', async () => {
  const session = createSession();
  const { hook, client, answer, urls } = await setupStrict(undefined, { session });
  const addInTurn = mutation('POST notes', { queue: 'notes' });
  await session.signIn({ accessToken: 'first' });
  const calls = ['a', 'b', 'c'].map((body) => client.mutate(addInTurn, { body }));
  await expect.poll(urls).toHaveLength(1);
  const other = client.mutate(addNote, { body: 'other' });
  const ended = Promise.allSettled([...calls, other]);

  const { last } = hook(() => usePendingCalls(addInTurn));
  const listed = expect.poll(() => last().map(({ args, status }) => `${String(args.body)} ${status}`));
  await listed.toEqual(['a loading', 'b queued', 'c queued']);
  await answer(1, {}, 400);
  await listed.toEqual(['b loading', 'c queued']);
  await session.signOut();
  await listed.toEqual([]);
  await ended;
});

test("a mutation's `args` go when the user changes", async () => {
  const session = createSession();
  const { hook } = await setupStrict((request) => request.reply({}), { session });
  await session.signIn({ accessToken: 'first' });
  const { last } = hook(() => useMutation(addNote));
  await last().mutate({ body: 'private' });
  await expect.poll(() => last().args).toEqual({ body: 'private' });
  await session.signIn({ accessToken: 'second' });
  await expect.poll(() => last().args).toBeUndefined();
});
