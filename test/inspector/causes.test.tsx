// @vitest-environment happy-dom
import { expect, test } from 'vitest';
import { batched, mutation, query, syncTabs, typed, type ClientOptions } from 'wirechart';
import { useQuery } from 'wirechart/react';
import { setup } from '../support/client.ts';
import { inspect } from './panel.tsx';

const listNotes = query('GET notes', { provides: ['notes', 'mine'] });
const addNote = mutation('POST notes', { invalidates: ['other', 'notes'] });

async function open(options?: ClientOptions, app?: React.ReactNode) {
  const world = await setup((request, number) => request.reply(number), options);
  const panel = await inspect(world.client, app);
  /** The causes of the requests of one row, as a saved trace has them. */
  async function causes(name = 'GET notes') {
    const { subjects, steps } = JSON.parse(await panel.save());
    const { id } = subjects.find((subject: any) => subject.name === name) ?? {};
    return steps.flatMap(({ subject, cause }: any) => (subject === id && cause) || []);
  }
  const settled = () => expect.poll(() => world.client.getState(listNotes).status).toMatch(/success|polling/);
  return { ...world, panel, causes, settled };
}

test('each request names its cause: a mount, focus, a reconnect, a write, the app', async () => {
  const Notes = () => useQuery(listNotes).status;
  const { client, environment, panel, causes, settled } = await open({}, <Notes />);
  const triggers: (() => unknown)[] = [
    () => environment.setVisible(true),
    () => environment.setOnline(true),
    () => client.mutate(addNote),
    () => client.invalidate('mine'),
    () => client.invalidate(listNotes),
    () => client.invalidate(listNotes, {}),
    () => client.evict(listNotes),
    () => panel.pick('GET notes').then(() => panel.press('Invalidate')),
  ];
  for (const trigger of triggers) {
    await settled();
    await trigger();
  }
  await expect
    .poll(() => causes())
    .toEqual([
      'a watcher mounted',
      'the page came into view',
      'back online',
      'POST notes #1 invalidated "notes"',
      'the app invalidated "mine"',
      'the app invalidated all of GET notes',
      'the app invalidated this entry',
      'emptied while it was watched',
      'the inspector invalidated this entry',
    ]);
});

test('a round of a poll names the poll, and a retry is no new request', async () => {
  const { client, clock, panel, causes, settled } = await open();
  client.watch(listNotes, {}, () => {}, { retry: { delay: () => 10 } });
  await settled();
  await panel.press('Fail next');
  await panel.press('Refetch');
  await expect.poll(panel.lit).toBe('retrying');
  await clock.advance(10);
  await settled();
  client.watch(listNotes, {}, () => {}, { poll: 1000, staleTime: Infinity });
  await clock.advance(1000);
  await expect.poll(() => causes()).toEqual(['a watcher mounted', 'refetched', 'poll due']);
});

test('a mount names the writes that made the entry stale while nobody watched, in every view', async () => {
  const { client, panel, settled } = await open();
  await client.fetch(listNotes);
  await client.mutate(addNote);
  await client.mutate(mutation('DELETE notes', { invalidates: ['mine'] }));
  client.watch(listNotes, {}, () => {});
  await settled();
  const cause = 'a watcher mounted, after POST notes #1 invalidated "notes", and DELETE notes #2 invalidated "mine"';
  await panel.press('Data');
  await expect.poll(() => panel.facts()[0]).toBe(cause);
  await panel.press('Log');
  await expect.poll(() => panel.rows().map((row) => row[3])).toContain(`${cause}, attempt 1 of 4`);
  await panel.press('Attempts');
  await expect.poll(panel.text).toContain(`Cause: ${cause}.`);
});

test('a chain names the write that reached it through a query that it reads', async () => {
  const summary = query('summary', { run: (_, { fetch }) => fetch(listNotes) });
  const { client, causes } = await open();
  client.watch(summary, {}, () => {});
  await client.fetch(summary);
  await client.invalidate(listNotes);
  await client.mutate(addNote);
  await expect
    .poll(() => causes('summary'))
    .toEqual(['a watcher mounted', 'the app invalidated a query that it reads', 'POST notes #1 invalidated "notes"']);
});

test('a write in another tab is named as such', async () => {
  const { client, server, causes, settled } = await open({ plugins: [syncTabs({ channel: 'causes' })] });
  const other = await setup(undefined, { baseUrl: server.url, plugins: [syncTabs({ channel: 'causes' })] });
  client.watch(listNotes, {}, () => {});
  await settled();
  await other.client.mutate(addNote);
  await expect.poll(() => causes()).toEqual(['a watcher mounted', 'another tab invalidated "notes"']);
});

test('a batch has a row, each of its calls shows the shared exchange, and Fail next fails one call alone', async () => {
  const listUsers = query('GET users', { response: typed<number[]>() });
  const getUser = query('GET users/{id}', {
    retry: false,
    batch: batched(listUsers, {
      args: (calls) => ({ query: { id: calls.map(({ path }) => path.id) } }),
      pick: (users, _, index) => users[index],
    }),
  });
  const { client, server } = await setup((request) => request.reply([10, 20]));
  const panel = await inspect(client);
  const fetchBoth = () => Promise.allSettled([1, 2].map((id) => client.fetch(getUser, { path: { id } })));
  await fetchBoth();
  await expect.poll(() => panel.rows().map(([name]) => name)).toContain('query GET users, a batch of 2');
  await panel.pick('GET users/2');
  await panel.press('Attempts');
  await expect.poll(panel.text).toMatch(/Sent in a batch of 2\..*users\?id=1&id=2.*Response: 200/s);

  await panel.press('Fail next');
  expect(await fetchBoth()).toMatchObject([{ value: 10 }, { reason: { status: 503, endpoint: 'GET users/{id}' } }]);
  expect(server.requests.map(({ url }) => url)).toEqual(['/users?id=1&id=2', '/users?id=1']);
});
