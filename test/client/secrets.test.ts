import { expect, test } from 'vitest';
import { mutation, query } from 'wirechart';
import { setup } from '../support/client.ts';
import { rejection } from '../support/states.ts';

const count = (request: any, number: number) => request.reply(number);

const shown = (client: any) => JSON.stringify(client.store.getState());

test("a secret query's arguments stay out of the store", async () => {
  const { client } = await setup(count);
  await client.fetch(query('POST cards/check', { secret: true }), { body: { number: '4111111111111111' } } as any);
  expect(shown(client)).not.toContain('4111111111111111');
});

test("a secret endpoint's error body stays out of the store", async () => {
  const { client } = await setup((request) => request.reply({ mfa_token: 'hush-hush-value' }, 403));
  await rejection(client.mutate(mutation('POST login', { secret: true })));
  expect(shown(client)).not.toContain('hush-hush-value');
});

test("a secret endpoint's answer that cannot be parsed stays out of the store", async () => {
  const { client } = await setup((request) => request.response.end('hush-hush-value'));
  await rejection(client.mutate(mutation('POST login', { secret: true })));
  expect(shown(client)).not.toContain('hush-hush-value');
});
