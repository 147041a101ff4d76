import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { itemJson } from './work/backend.ts';

// A page that is isolated in this way gets a finer clock.
const pageHeaders = {
  'content-type': 'text/html',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-embedder-policy': 'require-corp',
};

/** Serves the HTTP row's items and Chromium's empty page, from outside the process that is being timed. */
export async function startServer() {
  const server = createServer(({ url = '' }, response) => {
    const id = /^\/items\/(\d+)$/.exec(url)?.[1];
    if (id) response.setHeader('content-type', 'application/json').end(itemJson(Number(id), 0));
    else response.writeHead(200, pageHeaders).end('<!doctype html><title>Benchmark</title>');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close: () => void server.close() };
}
