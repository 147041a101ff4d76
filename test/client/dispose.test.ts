import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { mutation, query } from 'wirechart';
import { setup } from '../support/client.ts';
import { serve } from '../support/server.ts';
import { record, rejection } from '../support/states.ts';

test('dispose settles every promise, sends nothing more and leaves nothing', async () => {
  const { client, server, clock } = await setup((request) => request.method === 'GET' && request.reply(1));
  const write = mutation('POST writes', { queue: 'all' });
  await client.fetch(query('GET cached'));
  await record(client, query('GET ticker', { poll: { every: 1000 } })).shows({ status: 'polling' });
  const pending = [rejection(client.mutate(write)), rejection(client.mutate(write))];
  const open = await server.request(3);

  client.dispose();
  for (const error of await Promise.all([...pending, rejection(client.mutate(write))])) {
    expect(error).toMatchObject({ kind: 'cancelled', message: 'POST writes: the client has been disposed.' });
  }
  await expect.poll(() => open.aborted).toBe(true);
  expect(clock.pending()).toBe(0);
  expect(JSON.stringify(client.store.getState())).not.toMatch(/status|length/);
  expect(server.requests).toHaveLength(3);
});

test('a script that makes one request exits by itself', async () => {
  const server = await serve((request) => request.reply('hello'));
  const script = `
    const { createClient, query } = await import(process.argv[1]);
    console.log(await createClient({ baseUrl: process.argv[2] }).fetch(query('GET greeting')));`;
  const library = new URL('../../src/index.ts', import.meta.url).href;
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--input-type=module', '-e', script, library, server.url],
    { timeout: 25_000 },
  );
  expect(stdout).toBe('hello\n');
});
