import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { dehydrate, persistCache, query } from 'wirechart';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { createStorage, setupDevice } from './support.ts';

async function setupPages(body: unknown = { name: 'a' }) {
  const device = await setupDevice((request) => request.reply(body));
  async function open(storage = device.storage) {
    const client = device.load({ plugins: [persistCache({ storage })] });
    await device.restored();
    return client;
  }
  return { ...device, open };
}

test.each([
  ['a value', { name: 'new' }],
  ['a recipe', (draft: any) => void (draft.name = 'new')],
])('after %s and a reload 50 ms later, the old data does not come back as fresh', async (_, change) => {
  const { open, storage, clock, restored, server } = await setupPages();
  const getUser = query('GET user', { staleTime: Infinity });
  const client = await open();
  await client.fetch(getUser);
  await restored();
  client.setData(getUser, {}, change);
  await clock.advance(50);
  await restored();
  // The page is killed, so it has no chance to write as it goes.
  await (await open(createStorage(Object.fromEntries(storage.items)))).fetch(getUser);
  expect(server.requests).toHaveLength(2);

  await clock.advance(1000);
  await restored();
  expect(await (await open()).fetch(getUser)).toEqual({ name: 'new' });
});

test("a view's buffer does not go into a page", async () => {
  const client = (await setupPages()).load();
  client.setData(query('GET bytes'), {}, new Uint8Array(new Uint8Array(100_000).buffer, 0, 3));
  expect(dehydrate(client).length).toBeLessThan(400);
});

describe('when a release changes a schema', () => {
  const handWritten = (field: string): any => ({
    '~standard': {
      version: 1,
      vendor: 'own',
      validate: (value: any) =>
        field in value ? { value: { [field]: value[field] } } : { issues: [{ message: 'no' }] },
    },
  });
  const schemas: [string, (field: string) => any, boolean][] = [
    ['a Zod 3 object', (field) => z3.object({ [field]: z3.string() }), true],
    [
      'a nested Zod 3 object',
      (field) =>
        z3
          .object({ [field]: z3.string() })
          .optional()
          .nullable(),
      true,
    ],
    ['a Zod 4 literal', (field) => z.object({ name: z.literal(['a', field]) }), true],
    ['a lazy Zod schema', (field) => z.lazy(() => z.object({ [field]: z.string() })), false],
    ['a lazy valibot schema', (field) => v.lazy(() => v.object({ [field]: v.string() })), false],
    ["another library's schema", handWritten, false],
  ];

  async function reloadedWith(make: (field: string) => any, field: string) {
    const { open, server, restored, reported } = await setupPages({ name: 'a', title: 'b' });
    const declare = (name: string) => query('GET user', { response: make(name), staleTime: Infinity });
    await (await open()).fetch(declare('name'));
    await restored();
    const client = await open();
    const getUser = declare(field);
    const shownAtOnce = client.getState(getUser).data;
    const fetched = client.fetch(getUser);
    const shown = shownAtOnce ?? client.getState(getUser).data;
    await fetched;
    expect(reported).toEqual([]);
    return { shown, requests: server.requests.length };
  }

  test.each(schemas)('the old shape of %s is not shown, and is fetched anew', async (_, make) => {
    expect(await reloadedWith(make, 'title')).toEqual({ shown: undefined, requests: 2 });
  });

  test.each(schemas)(
    '%s that has not changed shows its data, fresh if its outline can be read',
    async (_, make, isReadable) => {
      expect(await reloadedWith(make, 'name')).toEqual({ shown: { name: 'a' }, requests: isReadable ? 1 : 2 });
    },
  );
});
