import { expect } from 'vitest';
import { mutation, query, RequestError, type ClientOptions } from 'wirechart';
import { setup } from '../support/client.ts';
import type { Received } from '../support/server.ts';

/** The error that a call rejects with. */
export async function failureOf(call: Promise<unknown>) {
  const error = await call.then(
    (data) => expect.unreachable(`expected a failure, and got ${JSON.stringify(data)}`),
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(RequestError);
  return error as RequestError;
}

/** A client whose base URL ends in `/api`, and a server that says yes to everything. */
export async function wire(options: ClientOptions = {}) {
  const context = await setup((request) => request.reply({}), {
    baseUrl: () => `${context.server.url}/api`,
    ...options,
  });
  const call = (route: string, args?: object, endpoint?: object) =>
    context.client.mutate(mutation(route as 'GET /', { ...endpoint }), args as never);
  return {
    ...context,
    /** Makes one call and gives what the server received. */
    async send(...given: Parameters<typeof call>): Promise<Received> {
      await call(...given);
      return context.server.requests.at(-1)!;
    },
    /** Makes one call that must be refused with nothing sent, and gives the message. */
    async refusal(...given: Parameters<typeof call>): Promise<string> {
      const before = context.server.requests.length;
      const error = await failureOf(call(...given));
      expect(error).toMatchObject({ kind: 'request', endpoint: given[0], retryable: false });
      expect(error.message.startsWith(`${given[0]}: `)).toBe(true);
      expect(context.server.requests).toHaveLength(before);
      return error.message;
    },
  } as any;
}

interface Answer {
  body?: string | Uint8Array;
  status?: number;
  /** `null` sends no content type. */
  type?: string | null;
  headers?: Record<string, string>;
}

/** What the caller of a query gets when a server gives this answer. */
export async function receive(answer: Answer, endpoint: object = {}, options: ClientOptions = {}): Promise<any> {
  const { body, status = 200, type = 'application/json', headers } = answer;
  const { client } = await setup(
    ({ response }) => response.writeHead(status, { ...(type && { 'content-type': type }), ...headers }).end(body),
    options,
  );
  return client.fetch(query('GET thing', { retry: false, ...endpoint }));
}

export function formOf({ bytes, headers }: Received) {
  return new Response(bytes, { headers: { 'content-type': headers['content-type']! } }).formData();
}
