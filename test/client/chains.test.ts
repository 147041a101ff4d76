import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { fromEndpoint, mutation, outcome, query, RequestError } from 'wirechart';
import { WebSocketServer } from 'ws';
import { assign, createActor, setup as chart, toPromise } from 'xstate';
import { z } from 'zod';
import { setup } from '../support/client.ts';
import { record, rejection } from '../support/states.ts';

const count = (request: any, number: number) => request.reply(number);
const getAccounts = query('GET accounts', { staleTime: Infinity, provides: ['accounts'], retry: false });
const transfer = mutation('POST transfers', { invalidates: ['accounts'] });
const post = mutation('POST {step}');
const step = (name: string) => ({ path: { step: name } });
const urls = (server: any) => server.requests.map(({ url }: any) => url);
const noWait = { delay: () => 0 };

/** Lets backoffs of no length run until the promise has settled. */
async function through(clock: any, promise: Promise<unknown>) {
  let isSettled = false;
  const settled = promise.finally(() => (isSettled = true));
  settled.catch(() => {});
  while (!isSettled) await clock.advance(0);
  return settled;
}

test('transfers, then reloads the accounts', async () => {
  const { client, server } = await setup(count);
  await client.fetch(getAccounts);
  const transferAndReload = mutation('transfer and reload', {
    run: async (_, { fetch, mutate }) => [await mutate(transfer), await fetch(getAccounts)],
  });
  expect(await client.mutate(transferAndReload)).toEqual([2, 3]);
  expect(urls(server)).toEqual(['/accounts', '/transfers', '/accounts']);
});

test('runs three checks at once, reports all that failed, and transfers only if none did', async () => {
  const check = query('GET checks/{name}');
  const checkedTransfer = mutation('checked transfer', {
    async run(_, { fetch, mutate }) {
      const results = await Promise.all(
        ['funds', 'limit', 'payee'].map((name) => outcome(fetch(check, { path: { name } }))),
      );
      const reasons = results.flatMap(({ error }) => (error ? [error.body] : []));
      if (reasons.length > 0) throw new RequestError({ kind: 'api', message: 'refused', body: reasons });
      return mutate(transfer);
    },
  });
  const { client, server, reported } = await setup((request, number) => number > 3 && request.reply('sent'));
  const refused = rejection(client.mutate(checkedTransfer));
  await server.request(3);
  for (const { url, reply } of server.requests) reply(url, url === '/checks/limit' ? 200 : 422);
  expect(await refused).toMatchObject({
    kind: 'api',
    message: 'checked transfer: refused',
    body: ['/checks/funds', '/checks/payee'],
  });
  expect(urls(server)).not.toContain('/transfers');
  expect(await client.mutate(checkedTransfer)).toBe('sent');
  expect(reported).toEqual([]);
});

test('a request over a WebSocket waits in a paused queue until the socket is connected', async () => {
  const { client } = await setup();
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  server.on('connection', (peer) => peer.on('message', (text: Buffer) => peer.send(text.toString().toUpperCase())));
  await once(server, 'listening');

  client.pauseQueue('socket');
  const socket = new WebSocket(`ws://127.0.0.1:${(server.address() as any).port}`);
  socket.addEventListener('open', () => client.resumeQueue('socket'));
  onTestFinished(() => (socket.close(), server.close()));
  const shout = mutation('shout', {
    body: z.string(),
    queue: 'socket',
    run: ({ body }, { signal }) =>
      new Promise((resolve) => {
        socket.addEventListener('message', ({ data }) => resolve(data), { once: true, signal });
        socket.send(body);
      }),
  });
  expect(await Promise.all(['a', 'b'].map((body) => client.mutate(shout, { body })))).toEqual(['A', 'B']);
});

test('cancelling a chain cancels its steps and starts no more', async () => {
  const { client, server, clock } = await setup();
  const dashboard = query('dashboard', {
    run: (_, { fetch, mutate }) =>
      Promise.allSettled([fetch(getAccounts), mutate(post, step('a'))]).then(() => mutate(transfer)),
  });
  const watcher = record(client, dashboard);
  await server.request(2);
  watcher.stop();
  await expect.poll(() => server.requests.map(({ aborted }) => aborted)).toEqual([true, true]);
  await clock.advance(60_000);
  expect(urls(server)).not.toContain('/transfers');
});

test('a derived query goes stale with a query that it read, through any depth', async () => {
  const { client } = await setup(count);
  const total = query('total', { staleTime: Infinity, run: (_, { fetch }) => fetch(getAccounts) });
  const watcher = record(client, query('summary', { staleTime: Infinity, run: (_, { fetch }) => fetch(total) }));
  await watcher.shows({ data: 1 });
  await client.invalidate('accounts');
  await client.invalidate(getAccounts, {});
  await client.invalidate(getAccounts);
  expect(watcher.states.flatMap(({ status, data }) => (status === 'success' ? data : []))).toEqual([1, 2, 3, 4]);
});

test('a derived query starts over if a step that it has read is invalidated while it runs', async () => {
  const { client, server } = await setup((request, number) => number !== 2 && count(request, number));
  const slow = query('GET slow', { staleTime: Infinity });
  const fetched = client.fetch(
    query('both', { run: async (_, { fetch }) => [await fetch(getAccounts), await fetch(slow)] }),
  );
  const held = await server.request(2);
  await client.invalidate('accounts');
  held.reply('slow');
  expect(await fetched).toEqual([3, 'slow']);
});

const failSecond = (request: any, number: number) => request.reply(number, number === 2 ? 503 : 200);

function retried(argsFor: (attempt: number) => object, options?: object) {
  let attempt = 0;
  return mutation('chain', {
    idempotent: true,
    retry: noWait,
    run: async (_, { fetch, mutate }) => [
      await mutate(transfer, argsFor(++attempt), options),
      await fetch(getAccounts),
    ],
  });
}

test('a retry of the chain does not repeat a mutation that succeeded', async () => {
  const { client, server, clock } = await setup(failSecond);
  expect(await through(clock, client.mutate(retried(() => ({ body: 5 }))))).toEqual([1, 3]);
  expect(urls(server)).toEqual(['/transfers', '/accounts', '/accounts']);
});

test('a step whose arguments change on a retry is refused, unless it is named', async () => {
  const changing = (attempt: number) => ({ body: attempt });
  const unnamed = await setup(failSecond);
  expect(await rejection(through(unnamed.clock, unnamed.client.mutate(retried(changing))))).toMatchObject({
    kind: 'request',
    message: expect.stringContaining('`step` option'),
  });
  expect(urls(unnamed.server)).toEqual(['/transfers', '/accounts']);

  const named = await setup(failSecond);
  expect(await through(named.clock, named.client.mutate(retried(changing, { step: 'pay' })))).toEqual([1, 3]);
});

test('a retry of the chain does not repeat a mutation that may have arrived', async () => {
  const { client, server, clock } = await setup((request) => request.drop());
  const error = await rejection(
    through(
      clock,
      client.mutate(
        retried(() => ({})),
        {},
        { retry: { ...noWait, when: () => true } },
      ),
    ),
  );
  expect(error).toMatchObject({ kind: 'network', endpoint: 'POST transfers' });
  expect(urls(server)).toEqual(['/transfers']);
});

const undoable = (name: string) => ({ undo: (_: unknown, { mutate }: any) => mutate(post, step(`undo-${name}`)) });

test('on failure every undo runs, last first, even if one throws', async () => {
  const { client, server, reported } = await setup((request) =>
    request.reply({}, /^\/(fail|undo-b)/.test(request.url) ? 400 : 200),
  );
  const booking = mutation('booking', {
    async run(_, { mutate }) {
      for (const name of ['a', 'b', 'c', 'fail']) await mutate(post, step(name), undoable(name));
    },
  });
  expect(await rejection(client.mutate(booking))).toMatchObject({ status: 400 });
  expect(urls(server)).toEqual(['/a', '/b', '/c', '/fail', '/undo-c', '/undo-b', '/undo-a']);
  expect(reported).toMatchObject([{ message: 'booking: an undo failed.', cause: { status: 400 } }]);
});

test('a parallel write is heard out and undone when its sibling fails', async () => {
  const { client, server, clock } = await setup(
    (request) => request.url !== '/slow' && request.reply({}, request.url === '/fail' ? 400 : 200),
  );
  let hasFailed = false;
  const booking = mutation('booking', {
    run: (_, { mutate }) =>
      Promise.all([
        mutate(post, step('slow'), undoable('slow')),
        mutate(post, step('fail')).finally(() => (hasFailed = true)),
      ]),
  });
  const failed = rejection(client.mutate(booking));
  await expect.poll(() => hasFailed && urls(server)).toContain('/slow');
  await clock.advance(0);
  server.requests.find(({ url }) => url === '/slow')!.reply();
  await failed;
  expect(urls(server).at(-1)).toBe('/undo-slow');
});

test('cancelling a chain undoes its finished steps, and a success undoes nothing', async () => {
  const { client, server, clock } = await setup((request, number) => number !== 2 && request.reply());
  const booking = mutation('booking', {
    run: (_, { mutate }) => mutate(post, step('a'), undoable('a')).then(() => mutate(post, step('b'))),
  });
  const controller = new AbortController();
  const cancelled = rejection(client.mutate(booking, {}, controller));
  await server.request(2);
  controller.abort();
  expect((await cancelled).kind).toBe('cancelled');
  await server.request(3);
  await client.mutate(booking);
  await clock.advance(0);
  expect(urls(server)).toEqual(['/a', '/b', '/undo-a', '/a', '/b']);
});

test('a throw in run is a bug, reported once however deep it is', async () => {
  const { client, reported } = await setup();
  const inner = query('inner', { run: () => JSON.parse('{') });
  expect(await rejection(client.fetch(query('outer', { run: (_, { fetch }) => fetch(inner) })))).toMatchObject({
    kind: 'unexpected',
  });
  expect(reported).toMatchObject([{ endpoint: 'inner', cause: expect.any(SyntaxError) }]);
});

test("an app's own machine invokes an endpoint, and leaving the state cancels it", async () => {
  const { client, server } = await setup((request, number) => number === 1 && request.reply('accounts'));
  const machine = chart({ actors: { load: fromEndpoint(client, query('GET accounts/{id}')) } }).createMachine({
    context: { data: undefined as unknown },
    output: ({ context }) => context.data,
    initial: 'loading',
    states: {
      loading: {
        on: { LEAVE: 'done' },
        invoke: {
          src: 'load',
          input: { path: { id: 7 } },
          onDone: { target: 'done', actions: assign({ data: ({ event }) => event.output }) },
        },
      },
      done: { type: 'final' },
    },
  });
  expect(await toPromise(createActor(machine).start())).toBe('accounts');

  const actor = createActor(machine).start();
  const request = await server.request(2);
  actor.send({ type: 'LEAVE' });
  await expect.poll(() => request.aborted).toBe(true);
});
