// @vitest-environment happy-dom
import { execFile } from 'node:child_process';
import { mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import * as fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { mutation } from 'wirechart';
import { setup } from '../support/client.ts';
import { inspect } from './panel.tsx';

/** Makes a request, copies it from the panel, and runs the command in an empty folder. */
async function replay(shell: string, endpoint: any, args: object, bodyFile?: string) {
  const { client, server } = await setup((request) => request.reply({}));
  const panel = await inspect(client);
  await client.mutate(endpoint, args);
  const copy = vi.spyOn(navigator.clipboard, 'writeText').mockResolvedValue();
  await panel.press('Attempts');
  await expect.poll(panel.text).toContain('Response: 200');
  await panel.press('Copy as curl');
  const command = copy.mock.lastCall![0];

  const cwd = await mkdtemp(join(tmpdir(), 'wirechart-curl-'));
  onTestFinished(() => rm(cwd, { recursive: true }));
  if (bodyFile) await writeFile(join(cwd, 'body'), bodyFile);
  await promisify(execFile)(shell, ['-c', command], { cwd, env: { PATH: process.env.PATH, HOME: cwd } });
  expect(await readdir(cwd)).toEqual(bodyFile ? ['body'] : []);
  expect(server.requests).toHaveLength(2);
  const [sent, replayed] = server.requests.map(({ method, url, text, headers }) => ({
    method,
    url,
    text,
    type: headers['content-type'],
    note: headers['x-note'],
  }));
  expect(replayed).toEqual(sent);
  return { command, panel };
}

const putText = mutation('PUT notes/{name}', { encoding: 'text' });
const awkward = `it's "$(touch a)" \`touch b\` '; touch c; ' \\ $HOME !! * {1,2} [1-2]`;

test.each(['sh', 'bash'])('%s sends the same URL, header and JSON, whatever they hold', async (shell) => {
  await replay(shell, mutation('POST notes/{name}'), {
    path: { name: awkward },
    query: { filter: awkward },
    headers: { 'x-note': awkward },
    body: { text: `${awkward}\n  é`, list: [1, {}] },
  });
});

test.each(['@notes.txt', '--help', 'two\nlines\n'])('the body %j is sent as it is', async (body) => {
  await replay('sh', putText, { path: { name: 'a' }, headers: { 'x-note': '' }, body });
});

test('control characters are spelled out, so that pasting cannot steer a terminal', async () => {
  const body = `\u0003\u001b[201~\r\t\u009b1 ${awkward}`;
  const { command } = await replay('bash', putText, { path: { name: 'a' }, body });
  expect(command).not.toMatch(/(?!\n)\p{Cc}/u);
});

const mixtures = fc.string({
  unit: fc.constantFrom(...Array.from(`'"\\$\`! \n\r\té😀(a1`)),
  minLength: 8,
  maxLength: 40,
});
test.each(await fc.sample(mixtures, { seed: 1, numRuns: 10 }))('the body %j survives the shell', async (body) => {
  await replay('bash', putText, { path: { name: 'a' }, body });
});

test('a body that was cut short is read from a file, and the panel says so', async () => {
  const body = 'word '.repeat(3000);
  const { panel } = await replay('sh', putText, { path: { name: 'a' }, body }, body);
  expect(panel.text()).toContain('it reads a file named "body"');
});
