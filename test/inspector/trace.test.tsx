// @vitest-environment happy-dom
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { query } from 'wirechart';
import { setup } from '../support/client.ts';
import { inspect } from './panel.tsx';

const fixture = readFileSync(`${import.meta.dirname}/fixtures/trace-1.json`, 'utf8');

test('a saved trace opens in another inspector with the same list, log and attempts', async () => {
  const { client } = await setup((request) => request.reply({ reason: 'closed' }, 410));
  const first = await inspect(client);
  await client.prefetch(query('GET accounts'));
  await expect.poll(first.lit).toBe('error');
  const second = await inspect((await setup()).client);
  second.open(await first.save());
  await expect.poll(second.lit).toBe('error');
  for (const tab of ['Requests', 'Log', 'Attempts']) {
    await first.press(tab);
    await second.press(tab);
    await expect.poll(second.rows).toEqual(first.rows());
  }
  expect(second.text()).toContain('"reason": "closed"');
});

test('opens a trace of version 1, without the controls, and goes back to the app', async () => {
  const panel = await inspect((await setup()).client);
  panel.open(fixture);
  await expect.poll(panel.lit).toBe('success');
  expect(panel.text()).not.toMatch(/Refetch|Offline/);
  await panel.press('Log');
  await panel.pick('401, waiting for a new token');
  await expect.poll(() => [panel.lit(), panel.marked()]).toEqual(['refreshing-token', ['FAILED[tokenWasRejected]']]);
  await panel.press('Attempts');
  await expect.poll(panel.text).toContain('Response: 401');
  await panel.press('Back to the app');
  await expect.poll(panel.rows).toEqual([]);
});

test.each([
  ['text', 'hello', 'is not JSON, or is cut short'],
  ['half a trace', fixture.slice(0, 500), 'is not JSON, or is cut short'],
  ['other JSON', '{"log":{}}', 'is not a Wirechart trace'],
  ['null', 'null', 'is not a Wirechart trace'],
  [
    'a later version',
    fixture.replace('"version": 1', '"version": 2'),
    'is a trace of version 2, and this inspector reads version 1',
  ],
  ['a damaged step', fixture.replace(/"why": ".*?"/, '"why": {}'), 'is damaged at steps[0].why'],
  [
    'a header that curl would read as a file',
    fixture.replace('"accept"', '"@notes"'),
    'is damaged at steps[0].exchange.request.headers[0]',
  ],
  [
    'a URL that is not HTTP',
    fixture.replace('"url": "http:', '"url": "file:'),
    'is damaged at steps[0].exchange.request.url',
  ],
])('refuses %s with a message, and keeps what it showed', async (_, content, message) => {
  const { client } = await setup();
  const panel = await inspect(client);
  client.setData(query('GET kept'), {}, 1);
  panel.open(content);
  await expect.poll(() => panel.all('[role=alert]')[0]?.textContent).toContain(`"file.json" ${message}`);
  await expect.poll(panel.text).toContain('GET kept');
});
