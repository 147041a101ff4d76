import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { mutation, query, typed } from 'wirechart';
import { setup } from '../support/client.ts';
import { record, rejection } from '../support/states.ts';

const getLabels = query('GET labels', { response: typed<string[]>(), staleTime: Infinity });
const addLabel = mutation('POST labels/{label}', {
  optimistic: ({ path }, { patch }) => patch(getLabels, {}, (labels) => void labels.push(String(path.label))),
});
const label = (name: string) => ({ path: { label: name } });

async function watching(options?: object) {
  const context = await setup();
  context.client.setData(getLabels, {}, ['old']);
  return { ...context, watcher: record(context.client, getLabels, {}, options) };
}

test('an edit shows at once, and a failure takes it back', async () => {
  const { client, server, watcher } = await watching();
  const before = client.getState(getLabels).data;
  const written = rejection(client.mutate(addLabel, label('new')));
  expect(client.getState(getLabels).data).toEqual(['old', 'new']);
  (await server.request(1)).reply({}, 400);
  await written;
  expect(watcher.last.data).toBe(before);
});

test('no old data shows between a success and its refetch', async () => {
  const { client, server, watcher } = await watching();
  const written = client.mutate(addLabel, label('new'));
  (await server.request(1)).reply();
  await written;
  (await server.request(2)).reply(['old', 'NEW']);
  await watcher.shows({ status: 'success', data: ['old', 'NEW'] });
  expect(watcher.states.map(({ data }) => data.join())).toEqual(['old', 'old,new', 'old,new', 'old,NEW']);
});

test('overlapping writes settle in any order around polls, and the view is server data plus pending edits', async () => {
  const step = fc.record({ succeeds: fc.boolean(), pollsFirst: fc.boolean() });
  const plan = fc.tuple(fc.shuffledSubarray(['a', 'b', 'c'], { minLength: 3 }), fc.tuple(step, step, step));
  await fc.assert(
    fc.asyncProperty(plan, async ([order, steps]) => {
      const saved = ['old'];
      const { client, server, clock } = await setup((request) => request.method === 'GET' && request.reply(saved));
      const watcher = record(client, getLabels, {}, { poll: { every: 1000 } });
      await watcher.shows({ status: 'polling' });
      const pending = new Map(
        ['a', 'b', 'c'].map((name) => [name, client.mutate(addLabel, label(name)).catch(() => {})]),
      );
      await server.request(4);

      for (const [index, name] of order.entries()) {
        if (steps[index].pollsFirst) {
          saved.push(`other${index}`);
          await clock.advance(1000);
          await watcher.shows({ status: 'polling', data: [...saved, ...pending.keys()] });
        }
        if (steps[index].succeeds) saved.push(name);
        server.requests.find(({ url }) => url === `/labels/${name}`)!.reply({}, steps[index].succeeds ? 200 : 400);
        await pending.get(name);
        pending.delete(name);
        expect(watcher.last.data.toSorted()).toEqual([...saved, ...pending.keys()].toSorted());
        await watcher.shows({ status: 'polling', data: [...saved, ...pending.keys()] });
      }
    }),
    { seed: 1, numRuns: 20 },
  );
});

test('an edit made before there is data shows once there is', async () => {
  const { client, server } = await setup();
  void rejection(client.mutate(addLabel, label('new')));
  await server.request(1);
  const watcher = record(client, getLabels);
  (await server.request(2)).reply(['old']);
  await watcher.shows({ data: ['old', 'new'] });
});

test('a recipe that throws is reported, and the write goes on', async () => {
  const { client, server, reported } = await watching();
  const broken = mutation('POST labels', {
    optimistic: (_, { patch }) => patch(getLabels, {}, (labels: any) => labels.missing.push(1)),
  });
  const written = client.mutate(broken);
  (await server.request(1)).reply('saved');
  expect(await written).toBe('saved');
  expect(client.getState(getLabels).data).toEqual(['old']);
  expect(reported[0]).toMatchObject({ kind: 'unexpected' });
});

test('a new edit does not run the recipes below it again', async () => {
  const { client } = await watching();
  let runs = 0;
  const counted = mutation('POST labels', {
    queue: 'labels',
    optimistic: (_, { patch }) =>
      patch(getLabels, {}, () => {
        runs++;
      }),
  });
  for (let call = 0; call < 50; call++) void rejection(client.mutate(counted));
  expect(runs).toBe(50);
});
