import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createClient, createSession, messagesOf } from 'wirechart';
import { createApi } from '../../stories/demo/server/api.ts';
import { root } from '../package/workspace.ts';
import { rejection } from '../support/states.ts';
import { generate } from './support.ts';

const spec = join(root, 'stories/demo/openapi.yaml');

test('the demo bank’s spec has the routes that its server has', async () => {
  const endpoints = Object.values<any>(await generate(spec).load());
  const routes = endpoints.map(({ name }) => name.replace(' ', ' /').replace(/\{\w+\}/, '*'));
  expect(routes.sort()).toEqual(createApi().routes.sort());
});

test('each operation in it works, and answers as it says', async () => {
  const api = await generate(spec, '--zod').load();
  const server = createServer(createApi()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const [session, called] = [createSession({}), new Set<string>()];
  const client = createClient({
    baseUrl: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    session,
    interceptors: [(request, next, { endpoint }) => (called.add(endpoint), next(request))],
    report: (error) => expect.unreachable(String(error)),
  });
  onTestFinished(() => {
    client.dispose();
    server.close();
  });

  const tokens: any = await client.mutate(api.signIn, { body: { username: 'demo', password: 'demo' } });
  await session.signIn({ accessToken: tokens.accessToken, userId: 'demo' });
  const [everyday, order] = [{ path: { id: 'everyday' } }, { from: 'everyday', to: 'savings', amount: 100 }];
  const [, , , , , filed, quote, taken] = await Promise.all([
    client.mutate(api.refreshTokens, { body: { refresh_token: tokens.refreshToken } }),
    client.fetch(api.listAccounts),
    client.fetch(api.getTransactions, { ...everyday, query: { before: 3 } }),
    client.mutate(api.runCheck, { path: { check: 'funds' }, body: order }),
    client.mutate(api.renameAccount, { ...everyday, body: { name: 'Bills' } }),
    client.mutate(api.uploadDocument, { path: { name: 'a b.txt' }, body: new Blob(['abc']) }),
    messagesOf(client, api.rates).next(),
    rejection(client.mutate(api.renameAccount, { ...everyday, body: { name: 'Savings' } })),
    client
      .mutate(api.createTransfer, { path: { id: 't' }, body: order })
      .then(() => client.fetch(api.getTransfer, { path: { id: 't' } })),
    client.fetch(api.getFaults),
    client.mutate(api.setFaults, { body: { slow: false } }),
  ]);
  await client.mutate(api.expireTokens);

  expect([filed, quote.value]).toEqual([
    { name: 'a b.txt', size: 3 },
    { currency: 'EUR', rate: 0.9214 },
  ]);
  expect([taken.status, taken.issues]).toEqual([409, undefined]);
  expect(called).toEqual(new Set(Object.values<any>(api).map(({ name }) => name)));
});
