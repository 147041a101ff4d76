import { expect, test } from 'vitest';
import { envelope, mutation, query, typed } from 'wirechart';
import { z } from 'zod';
import { setup } from '../support/client.ts';
import { record, rejection } from '../support/states.ts';

const getNotes = query('GET notes', { provides: ['notes'], envelope: false });
const invalidates = ['notes'];
const wrapped = envelope({ ok: ({ ok }) => !!ok, data: ({ data }) => data, error: () => ({ message: 'no' }) });

async function answering(status: number, type: string, body: string) {
  let reads = 0;
  const world = await setup(({ method, reply, response }) =>
    method === 'GET' ? reply(++reads) : response.writeHead(status, { 'content-type': type }).end(body),
  );
  const notes = record(world.client, getNotes);
  await notes.shows({ data: 1 });
  return { ...world, notes };
}

test.each([
  [201, 'text/plain', 'Created', {}],
  [200, 'application/json', 'OK', {}],
  [202, 'text/html', '<p>Accepted</p>', {}],
  [201, 'text/plain', 'Created', { envelope: wrapped }],
])('a write that declares no response succeeds on %i %s', async (status, type, body, options) => {
  const { client, notes } = await answering(status, type, body);
  expect(await client.mutate(mutation('POST notes', { invalidates, ...options }))).toBe(body);
  await notes.shows({ data: 2 });
});

test('but a web page with status 200, as from a sign-in form, is not taken for its receipt', async () => {
  const { client } = await answering(200, 'text/html', '<form>');
  expect((await rejection(client.mutate(mutation('POST notes')))).kind).toBe('parse');
});

test.each<[string, string, object]>([
  ['parse', 'Created', { response: typed(), invalidates }],
  ['validation', '{}', { response: z.object({ id: z.number() }), invalidates }],
  ['unexpected', '{}', { transform: (body: any) => body.missing.id, invalidates }],
  ['parse', 'Created', { response: typed(), invalidates: ({ data }: any) => [data.tag] }],
  ['parse', 'Created', { response: typed(), optimistic: (_: any, { patch }: any) => patch(getNotes, {}, () => 0) }],
])('a write that was applied refetches although it fails with %s (%#)', async (kind, body, options) => {
  const { client, notes } = await answering(201, 'application/json', body);
  expect((await rejection(client.mutate(mutation('POST notes', options)))).kind).toBe(kind);
  await notes.shows({ data: 2 });
});

test('a write that its envelope refuses refetches nothing', async () => {
  const { client, notes } = await answering(200, 'application/json', '{"ok":false}');
  expect((await rejection(client.mutate(mutation('POST notes', { invalidates, envelope: wrapped })))).kind).toBe('api');
  expect(notes.last).toMatchObject({ status: 'success', data: 1 });
});

test.each([
  'application/json; charset=utf8mb4',
  'text/plain; charset=UTF8MB3',
  'application/problem+json; charset=binary',
])('valid UTF-8 JSON that is labelled %s is read', async (type) => {
  const { client } = await setup(({ response }) => response.writeHead(200, { 'content-type': type }).end('"é😀"'));
  expect(await client.fetch(getNotes)).toBe('é😀');
});
