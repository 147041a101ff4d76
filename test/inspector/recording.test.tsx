// @vitest-environment happy-dom
import { fireEvent } from '@testing-library/dom';
import { useLayoutEffect } from 'react';
import { expect, test } from 'vitest';
import { createSession, mutation, query } from 'wirechart';
import { Inspector, StateChart } from 'wirechart/inspector';
import { setup } from '../support/client.ts';
import { inspect, show } from './panel.tsx';

const getAccount = query('GET accounts/{id}', { retry: { delay: () => 1200 } });
const at = (id: number) => ({ path: { id } });
const ignore = () => {};

test('lists sessions, queues, mutations and queries with state, watchers and age, and searches them', async () => {
  const { client, clock } = await setup((request) => request.method === 'GET' && request.reply({}), {
    session: createSession(),
  });
  const panel = await inspect(client);
  client.watch(getAccount, at(7), ignore);
  client.watch(getAccount, at(7), ignore);
  await client.fetch(getAccount, at(7));
  await clock.advance(5000);
  const transfer = mutation('POST transfers', { queue: 'payments' });
  client.mutate(transfer).catch(ignore);
  client.mutate(transfer).catch(ignore);
  await expect.poll(panel.rows).toEqual([
    ['session default', 'signed-out', '', ''],
    ['queue payments', 'sending', '2', ''],
    ['mutation POST transfers #2', 'queued', '0', ''],
    ['mutation POST transfers #1', 'loading', '0', ''],
    ['query GET accounts/7', 'success', '2', '5 s'],
  ]);
  panel.search('TRANSFERS queued');
  await expect.poll(panel.rows).toEqual([['mutation POST transfers #2', 'queued', '0', '']]);
  panel.search('');
  await panel.pick('payments');
  await expect.poll(panel.lit).toBe('loading');
  await panel.pick('default');
  await expect.poll(panel.lit).toBe('signed-out');
});

test('the log says why, and stepping through it moves the chart', async () => {
  const { client, server, clock } = await setup();
  const panel = await inspect(client);
  client.watch(getAccount, at(1), ignore);
  for (const number of [1, 2]) {
    (await server.request(number)).reply({}, 503);
    await expect.poll(() => client.getState(getAccount, at(1)).status).toBe('retrying');
    await clock.advance(1200);
  }
  (await server.request(3)).reply({});
  await panel.press('Log');
  await expect
    .poll(() => panel.rows().map((cells) => cells.slice(2)))
    .toEqual([
      ['success', 'answered'],
      ['loading', 'backoff over, attempt 3 of 4'],
      ['retrying', '503, attempt 2 of 4, next in 1.2 s'],
      ['loading', 'backoff over, attempt 2 of 4'],
      ['retrying', '503, attempt 1 of 4, next in 1.2 s'],
      ['loading', 'a watcher mounted, attempt 1 of 4'],
    ]);
  expect([panel.lit(), panel.marked()]).toEqual(['success', ['ANSWERED']]);

  await panel.pick('503, attempt 2');
  await expect.poll(() => [panel.lit(), panel.marked()]).toEqual(['retrying', ['FAILED[mayRetry]']]);
  await panel.press('Next step');
  await expect.poll(panel.lit).toBe('loading');
  expect(panel.marked()).toEqual(expect.arrayContaining(['RETRY_NOW,after plannedWait', 'else']));
  await panel.press('Back to now');
  await expect.poll(panel.lit).toBe('success');
});

test('shows a poll in its nested state, with its wait in the waterfall', async () => {
  const { client, clock } = await setup((request) => request.reply({}));
  const panel = await inspect(client);
  client.watch(query('GET game', { poll: { every: 2000 } }), {}, ignore);
  await expect.poll(panel.lit).toBe('waiting');
  await clock.advance(500);
  await expect.poll(() => panel.all('.bar').at(-1)?.title).toBe('waiting for 500 ms: answered, next poll in 2 s');
});

test("records a sibling's first request from its start, once, under StrictMode", async () => {
  const { client } = await setup((request) => request.reply({ name: 'first' }));
  function Early() {
    useLayoutEffect(() => client.watch(getAccount, at(1), ignore), []);
    return null;
  }
  const panel = await inspect(client, <Early />);
  await panel.press('Log');
  await expect.poll(() => panel.rows().map((cells) => cells[2])).toEqual(['success', 'loading']);
  await panel.press('Attempts');
  await expect.poll(panel.text).toContain('"name": "first"');
});

test.each([undefined, ignore])('follows a request that began before it was mounted (inspect: %s)', async (listener) => {
  const { client, server } = await setup(undefined, { inspect: listener });
  client.watch(getAccount, at(1), ignore);
  const request = await server.request(1);
  const panel = await show(<Inspector client={client} />);
  await expect.poll(panel.lit).toBe('loading');
  request.reply({}, 404);
  await panel.press('Log');
  await expect.poll(() => panel.rows().map((cells) => cells.slice(2))).toEqual([['error', '404, not retried']]);
});

test('goes on recording while closed', async () => {
  const { client } = await setup((request) => request.reply({ name: 'unseen' }));
  const panel = await inspect(client);
  await panel.press('Close the inspector');
  await expect.poll(panel.text).toBe('Open the inspector');
  await client.fetch(getAccount, at(1));
  await panel.press('Open the inspector');
  await panel.press('Attempts');
  await expect.poll(panel.text).toContain('unseen');
});

test('a bar opens its attempt, whose markup is shown as text', async () => {
  const { client } = await setup(({ response }) =>
    response.writeHead(404, { 'content-type': 'text/html' }).end('<img src="a.png"><h1>Gone</h1>'),
  );
  const panel = await inspect(client);
  await client.prefetch(getAccount, at(1));
  await expect.poll(() => panel.all('.bar')).toHaveLength(1);
  fireEvent.click(panel.all('.bar')[0]!);
  await expect.poll(panel.text).toContain('<img src="a.png"><h1>Gone</h1>');
  expect(panel.text()).toMatch(/first byte 0 ms.*30 bytes.*Response: 404/);
  expect(panel.all('img, h1')).toEqual([]);
});

test('keeps the last 2,000 steps, and lists an entry that is gone only while they speak of it', async () => {
  const { client } = await setup();
  const panel = await inspect(client);
  client.setData(getAccount, at(1), 'old');
  client.evict(getAccount, at(1));
  await expect.poll(panel.rows).toEqual([['query GET accounts/1', 'success', '', 'gone']]);
  for (let count = 0; count < 2100; count++) client.setData(getAccount, at(2), count);
  await expect.poll(() => panel.rows().map(([name]) => name)).toEqual(['query GET accounts/2']);
  expect(JSON.parse(await panel.save()).steps).toHaveLength(2000);
});

test("StateChart follows its own endpoint's most recently active entry", async () => {
  const { client, server } = await setup();
  const chart = await show(<StateChart client={client} endpoint={getAccount} />);
  expect(chart.lit()).toBe('idle');
  client.watch(getAccount, at(1), ignore);
  const first = await server.request(1);
  client.setData(getAccount, at(2), {});
  await expect.poll(chart.lit).toBe('success');
  first.reply({}, 503);
  await expect.poll(() => client.getState(getAccount, at(1)).status).toBe('retrying');
  client.setData(query('GET other'), {}, {});
  await expect.poll(chart.lit).toBe('retrying');
});
