// @vitest-environment happy-dom
import { expect, test } from 'vitest';
import { query, typed } from 'wirechart';
import { useQueries } from 'wirechart/react';
import { setup } from '../support/client.ts';
import { Boundary, mount, mountHook } from './mount.tsx';

const getName = query('GET names/{id}', { response: typed<string>() });
const argsOf = (ids: number[]) => ids.map((id) => ({ path: { id } }));

test('adding, removing and moving items leaves the others alone, whether loaded, failed or on the wire', async () => {
  const { client, server } = await setup();
  const hook = mountHook(client, (ids: number[]) => useQueries(getName, argsOf(ids)), {
    props: [1, 2, 3, 4],
    strict: true,
  });
  const requestFor = (id: number) => server.requests.find(({ url }) => url === `/names/${id}`)!;
  const shown = () => hook.last().map(({ data, status }) => data ?? status);
  await server.request(4);
  requestFor(1).reply('one');
  requestFor(2).reply({}, 404);
  await expect.poll(shown).toEqual(['one', 'error', 'loading', 'loading']);

  hook.update([5, 3, 2, 1]);
  expect(shown()).toEqual(['loading', 'loading', 'error', 'one']);
  (await server.request(5)).reply('five');
  requestFor(3).reply('three');
  await expect.poll(shown).toEqual(['five', 'three', 'error', 'one']);
  expect(server.requests.filter(({ aborted }) => aborted)).toEqual([requestFor(4)]);
  expect(server.requests).toHaveLength(5);
});

test('an item that is listed twice has one request and one callback, which gets its arguments', async () => {
  const { client, server } = await setup((request) => request.reply('one'));
  const calls: unknown[] = [];
  const { last } = mountHook(client, () =>
    useQueries(getName, argsOf([1, 1]), {
      select: (name) => name.length,
      onSuccess: (name, { path }) => calls.push([name, path.id]),
    }),
  );
  await expect.poll(() => last().map(({ data }) => data)).toEqual([3, 3]);
  expect([calls, server.requests.length]).toEqual([[['one', 1]], 1]);
});

test('keeps its array, and renders nothing, while what was read stays the same', async () => {
  const { client, clock } = await setup((request) => request.reply('a'));
  const seen: unknown[] = [];
  function Names() {
    const results = useQueries(getName, argsOf([1, 2]));
    seen.push(results);
    return results.map(({ data }) => data).join('');
  }
  const { text, show } = mount(client, <Names />);
  await expect.poll(text).toBe('aa');
  const count = seen.length;
  await client.invalidate(getName);
  await clock.advance(0);
  expect(seen).toHaveLength(count);
  show(<Names />);
  expect(seen[count]).toBe(seen[count - 1]);
});

test('takes an empty list and skip, and stops every request on unmount', async () => {
  const { client, server } = await setup();
  const useNames = (ids: number[]) => useQueries(getName, argsOf(ids), { skip: ids.length === 1 });
  const hook = mountHook(client, useNames, { props: [] as number[] });
  hook.update([9]);
  expect(hook.renders).toMatchObject([[], [{ status: 'idle' }]]);
  hook.update([1, 2]);
  await server.request(2);
  hook.unmount();
  await expect.poll(() => server.requests.map(({ aborted }) => aborted)).toEqual([true, true]);
});

test('a select that throws is thrown from the render, as it is for one query', async () => {
  const { client, reported } = await setup((request) => request.reply('a'));
  const select = () => {
    throw new Error('no such field');
  };
  const Names = () => useQueries(getName, argsOf([1]), { select }).map(({ status }) => status);
  const { text } = mount(
    client,
    <Boundary>
      <Names />
    </Boundary>,
  );
  await expect.poll(text).toBe('no such field');
  expect(reported).toEqual([]);
});
