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

/** The ms that an answer under `/far` takes. */
const latency = 20;

/** Serves the HTTP rows' items and Chromium's empty page, from outside the process that is being timed. */
export async function startServer() {
  const server = createServer(({ url = '' }, response) => {
    const [, isFar, id, ids] = /^(\/far)?\/items(?:\/(\d+)|\?id=([\d,]+))$/.exec(url) ?? [];
    if (!id && !ids) return void response.writeHead(200, pageHeaders).end('<!doctype html><title>Benchmark</title>');
    const body = id
      ? itemJson(Number(id), 0)
      : `[${ids!
          .split(',')
          .map((each) => itemJson(Number(each), 0))
          .join()}]`;
    const answer = (): unknown => response.setHeader('content-type', 'application/json').end(body);
    if (isFar) setTimeout(answer, latency);
    else answer();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close: () => void server.close() };
}
