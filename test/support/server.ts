import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export interface Received {
  method: string;
  url: string;
  headers: IncomingHttpHeaders;
  bytes: Buffer;
  text: string;
  /** Whether the client closed the connection before the answer was complete. */
  aborted: boolean;
  response: ServerResponse;
  /** Answers with JSON. */
  reply(body?: unknown, status?: number, headers?: Record<string, string>): void;
  /** Cuts the socket. */
  drop(): void;
}

/**
 * A real HTTP server on loopback that lives as long as the test. With no handler it holds every request until the
 * test answers it: `(await server.request(1)).reply(…)`.
 */
export async function serve(handler?: (request: Received, number: number) => unknown) {
  const requests: Received[] = [];
  const server = createServer(async (incoming, response) => {
    const bytes = await buffer(incoming).catch(() => undefined);
    if (!bytes) return;
    const request: Received = {
      method: incoming.method!,
      url: incoming.url!,
      headers: incoming.headers,
      bytes,
      text: bytes.toString(),
      aborted: false,
      response,
      reply: (body, status = 200, headers = {}) =>
        void response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body)),
      drop: () => void incoming.socket.destroy(),
    };
    response.on('close', () => (request.aborted = !response.writableFinished));
    requests.push(request);
    server.emit('received');
    await handler?.(request, requests.length);
  });
  server.setMaxListeners(0);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    /** The request with this number, counted from 1, once it has arrived. */
    async request(number: number) {
      while (requests.length < number) await once(server, 'received');
      return requests[number - 1]!;
    },
  };
}
