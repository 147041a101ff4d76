// @vitest-environment happy-dom
import { expect, test } from 'vitest';
import { createSession, durableWrites, mutation } from 'wirechart';
import { createStorage } from '../persist/support.ts';
import { setup } from '../support/client.ts';
import { inspect } from './panel.tsx';

const addNote = mutation('POST notes', { durable: true });
const addCard = mutation('POST cards', { durable: true, secret: true });
const plugin = (storage = createStorage()) => durableWrites({ mutations: [addNote, addCard], storage });
const ignore = () => {};

test('lists the writes that an earlier page left, with their arguments, and retries or discards them', async () => {
  const storage = createStorage();
  const earlier = await setup((request) => request.reply({}, 409), { plugins: [plugin(storage)] });
  for (const body of ['milk', 'tea']) await earlier.client.mutate(addNote, { body }).catch(ignore);
  await expect.poll(() => storage.text().match(/"status":409/g)?.length).toBe(2);
  earlier.client.dispose();

  const { client, server } = await setup((request) => request.reply({}), { plugins: [plugin(storage)] });
  const panel = await inspect(client);
  await panel.press('Unsent');
  const failed = ['POST notes', 'failed: 409', '0 s'];
  await expect.poll(panel.rows).toEqual([failed, failed]);
  expect(panel.tree()).toContain('  body "milk"');
  await panel.press('Discard');
  await expect.poll(panel.tree).toContain('  body "tea"');
  await panel.press('Retry');
  await expect.poll(panel.text).toContain('No durable write is waiting.');
  expect(server.requests.map(({ text }) => text)).toEqual(['"tea"']);
  expect(await panel.save()).toContain('"cause":"replayed from storage"');
});

test("shows no credential, nothing of a secret write, and no other user's writes", async () => {
  const session = createSession();
  await session.signIn({ accessToken: 'access-token-1', userId: 'a' });
  const { client } = await setup(undefined, { session, plugins: [plugin()] });
  const panel = await inspect(client);
  client.mutate(addNote, { body: { text: 'milk', password: 'in-confidence' } }).catch(ignore);
  client.mutate(addCard, { body: { holder: 'in-confidence' } }).catch(ignore);
  await panel.press('Unsent');
  await expect.poll(panel.tree).toContain('  body {text: "milk", password: [redacted]}');
  await panel.pick('POST cards');
  await expect.poll(panel.tree).toEqual(['arguments [redacted]']);
  await session.signOut();
  await expect.poll(panel.text).toContain('No durable write is waiting.');
});

test('a write that is being retried shows its failure, and picking it selects its call', async () => {
  const { client } = await setup((request) => request.reply({}, 503), { plugins: [plugin()] });
  const panel = await inspect(client);
  for (const body of ['milk', 'tea']) client.mutate(addNote, { body }).catch(ignore);
  await panel.press('Unsent');
  await expect.poll(panel.rows).toEqual([
    ['POST notes #1', 'retrying: 503', '0 s'],
    ['POST notes #2', 'queued', '0 s'],
  ]);
  await panel.pick('#1');
  await expect.poll(panel.lit).toBe('retrying');
  expect(panel.tree().at(-1)).toMatch(/^error \{message: "POST notes: .*503/);
});
