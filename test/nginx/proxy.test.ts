import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { stream } from 'wirechart';
import { setup } from '../support/client.ts';
import { serve } from '../support/server.ts';
import { accept, begin, collecting, listen } from '../streams/support.ts';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** nginx in front of a server whose requests the test answers. */
async function behindNginx(directives = '') {
  const [origin, port] = [await serve(), await freePort()];
  const folder = mkdtempSync(join(tmpdir(), 'wirechart-nginx-'));
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${folder};`);
  const site = `listen 127.0.0.1:${port}; location = /up { return 204; } location / { proxy_pass ${origin.url}; ${directives} }`;
  const http = `access_log off; ${temporary.join(' ')} server { ${site} }`;
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid ${folder}/pid; events {} http { ${http} }`,
  );
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
  const nginx = spawn('nginx', ['-e', join(folder, 'errors'), '-c', join(folder, 'nginx.conf')], { env });
  onTestFinished(async () => {
    if (nginx.kill()) await once(nginx, 'exit');
    rmSync(folder, { recursive: true });
  });
  await once(nginx, 'spawn');
  const baseUrl = `http://127.0.0.1:${port}`;
  await expect.poll(() => fetch(`${baseUrl}/up`).then(({ status }) => status)).toBe(204);
  return { ...(await setup(undefined, { baseUrl })), origin };
}

const feed = stream('GET feed', collecting);

test('a stream that nginx buffers times out, with an error that names the header which mends it', async () => {
  const { client, origin, clock } = await behindNginx();
  const seen = listen(client, feed, undefined, { retry: false });
  const response = begin(await origin.request(1));
  await new Promise((written) => response.write('data: 1\n\n', written));
  await clock.advance(60_000);
  expect(seen.last).toMatchObject({ status: 'error', data: [], error: { kind: 'timeout' } });
  expect(seen.last.error.message).toMatch(/^GET feed: .*proxy buffers.*X-Accel-Buffering: no/);
});

test('with that header, which better-sse sends, messages pass nginx one by one', async () => {
  const { client, origin } = await behindNginx();
  const seen = listen(client, feed);
  const session = await accept(await origin.request(1));
  session.push(1);
  await seen.shows({ status: 'streaming', data: [1] });
  session.push(2);
  await seen.shows({ data: [1, 2] });
});

test('a stream that nginx cuts for being quiet resumes from its last id', async () => {
  const { client, origin, clock } = await behindNginx('proxy_read_timeout 300ms;');
  const seen = listen(client, feed);
  (await accept(await origin.request(1))).push(1, 'message', 'one');
  await seen.shows({ status: 'retrying', data: [1], error: { kind: 'network' } });
  await clock.advance(1000);
  const session = await accept(await origin.request(2));
  expect(session.lastId).toBe('one');
  session.push(2);
  await seen.shows({ data: [1, 2] });
});
