import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createSession as createEventSession } from 'better-sse';
import { onTestFinished } from 'vitest';
import type { Client } from 'wirechart';
import { WebSocketServer, type ServerOptions, type WebSocket } from 'ws';
import type { Received } from '../support/server.ts';
import { record } from '../support/states.ts';

/** Answers a request with better-sse. */
export const accept = ({ response }: Received, options: Parameters<typeof createEventSession>[2] = {}) =>
  createEventSession(response.req, response, { retry: null, keepAlive: null, ...options });

/** Answers a request with headers alone, so that the test can write the body byte by byte. */
export function begin({ response }: Received, type = 'text/event-stream') {
  response.writeHead(200, { 'content-type': type }).flushHeaders();
  return response;
}

/** Watches a stream, and keeps each state and each message. */
export function listen(client: Client, stream: any, args?: any, options?: object) {
  const messages: any[] = [];
  const infos: any[] = [];
  const onMessage = (message: unknown, info: unknown) => [messages.push(message), infos.push(info)];
  return Object.assign(record(client, stream, args, { onMessage, ...options }), { messages, infos });
}

/** A `ws` server on loopback that lives as long as the test. */
export async function serveSockets(options: ServerOptions = {}) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0, ...options });
  const peers: { socket: WebSocket; url: string; received: string[]; say(message: unknown): void }[] = [];
  server.on('connection', (socket, { url }) => {
    const received: string[] = [];
    socket.on('message', (data: Buffer) => received.push(data.toString()));
    peers.push({ socket, url: url!, received, say: (message) => socket.send(JSON.stringify(message)) });
  });
  await once(server, 'listening');
  onTestFinished(() => {
    for (const socket of server.clients) socket.terminate();
    server.close();
  });
  return {
    server,
    peers,
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    /** The connection with this number, counted from 1, once it has arrived. */
    async peer(number: number) {
      while (peers.length < number) await once(server, 'connection');
      return peers[number - 1]!;
    },
  };
}

export const collecting = { initial: [] as unknown[], reduce: (all: unknown[], message: unknown) => [...all, message] };

export const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);
