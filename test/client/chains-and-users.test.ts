import { expect, test } from 'vitest';
import { createSession, mutation, query } from 'wirechart';
import { setup } from '../support/client.ts';
import { record, rejection } from '../support/states.ts';

const count = (request: any, number: number) => request.reply(number);
const post = mutation('POST {step}');
const step = (name: string) => ({ path: { step: name } });

async function signedIn(handler?: any) {
  const session = createSession();
  const made = await setup(handler, { session });
  await session.signIn({ accessToken: 'token-of-A' });
  return { ...made, session };
}
const sent = (server: any) => server.requests.map((request: any) => `${request.url} ${request.headers.authorization}`);

test('an auth:false chain sends no undo of A as B', async () => {
  const { client, server, session } = await signedIn((request: any) => request.url !== '/pay' && request.reply(1));
  const book = mutation('book', {
    auth: false,
    async run(_, { mutate }) {
      await mutate(post, step('reserve'), { undo: (_, steps) => steps.mutate(post, step('release')) });
      return mutate(post, step('pay'));
    },
  });
  const result = rejection(client.mutate(book));
  await server.request(2);
  await session.signIn({ accessToken: 'token-of-B' });
  await result;
  expect(sent(server)).not.toContain('/release Bearer token-of-B');
});

test('an auth:false chain sends no later step of A as B', async () => {
  const { client, server, session } = await signedIn(count);
  const read = Promise.withResolvers<void>(),
    go = Promise.withResolvers<void>();
  const me = query('GET me');
  const chain = mutation('chain', {
    auth: false,
    async run(_, { fetch, mutate }) {
      const body = await fetch(me);
      read.resolve();
      await go.promise;
      return mutate(post, { ...step('pay'), body } as any);
    },
  });
  const result = client.mutate(chain).catch(() => {});
  await read.promise;
  await session.signIn({ accessToken: 'token-of-B' });
  go.resolve();
  await result;
  expect(sent(server)).not.toContain('/pay Bearer token-of-B');
});

test('what an auth:false mutation chain read from A leaves the store at sign-out', async () => {
  const { client, session } = await signedIn((request: any) => request.reply('balance-of-A'));
  const me = query('GET me');
  await client.mutate(mutation('chain', { auth: false, run: (_, { fetch }) => fetch(me) }));
  await session.signOut();
  expect(JSON.stringify(client.store.getState())).not.toContain('balance-of-A');
});

test('a watched auth:false chain on the wire starts over for the next user', async () => {
  const { client, server, session } = await signedIn(
    (request: any, number: number) => number > 1 && request.reply('B'),
  );
  const me = query('GET me');
  const seen = record(client, query('page', { auth: false, run: (_, { fetch }) => fetch(me) }));
  await server.request(1);
  await session.signIn({ accessToken: 'token-of-B' });
  await seen.shows({ status: 'success', data: 'B' });
});

test('a step that outlives its answered chain is not sent as the next user', async () => {
  const { client, server, session } = await signedIn(count);
  const go = Promise.withResolvers<void>();
  let late: any;
  await client.mutate(
    mutation('chain', {
      async run(_, { mutate }) {
        late = go.promise.then(() => mutate(post, step('late'))).catch(() => {});
        return 1;
      },
    }),
  );
  await session.signIn({ accessToken: 'token-of-B' });
  go.resolve();
  await late;
  expect(sent(server)).toEqual([]);
});

test('a queue held by a failure of A does not hold the writes of B', async () => {
  const { client, session, clock } = await signedIn((request: any, number: number) =>
    request.reply(number, number === 1 ? 400 : 200),
  );
  const write = mutation('POST notes', { queue: { name: 'notes', onFailure: 'hold' } });
  await rejection(client.mutate(write));
  await session.signIn({ accessToken: 'token-of-B' });
  await clock.advance(0);
  expect(client.store.getState().wirechart.queues.notes?.paused).toBeFalsy();
});
