// @vitest-environment happy-dom
import { expect, onTestFinished, test, vi } from 'vitest';
import { createSession, logger, mutation, query, timing } from 'wirechart';
import { useMutation, useQueries, useQuery } from 'wirechart/react';
import { mountHook } from '../react/mount.tsx';
import { setup } from '../support/client.ts';
import { follow, record } from '../support/states.ts';

// The test runner fails the whole run on an unhandled rejection.

const bug: any = async () => {
  throw new Error('async bug');
};
const [good, bad, busy] = [query('GET 200'), query('GET 404'), query('GET 503')];
const answerByPath = (request: any) => request.reply([], Number(request.url.slice(1)));

function callWith(client: any, endpoint: any, options: object) {
  follow(
    mountHook(client, () => useMutation(endpoint, options))
      .last()
      .mutate(),
  );
}

test.each<[string, (client: any) => unknown]>([
  ['a listener', (client) => client.watch(good, {}, bug)],
  ['onSuccess of watch', (client) => record(client, good, {}, { onSuccess: bug })],
  ['onError of watch', (client) => record(client, bad, {}, { onError: bug })],
  ['onSuccess of useQuery', (client) => mountHook(client, () => useQuery(good, {}, { onSuccess: bug }))],
  ['onError of useQuery', (client) => mountHook(client, () => useQuery(bad, {}, { onError: bug }))],
  ['onSuccess of useQueries', (client) => mountHook(client, () => useQueries(good, [{}], { onSuccess: bug }))],
  ['onSuccess of useMutation', (client) => callWith(client, mutation('POST 200'), { onSuccess: bug })],
  ['onError of useMutation', (client) => callWith(client, mutation('POST 404'), { onError: bug })],
  ['optimistic', (client) => follow(client.mutate(mutation('POST 200', { optimistic: bug })))],
])('a throw in an async %s is reported', async (_, use) => {
  const { client, reported } = await setup(answerByPath);
  use(client);
  await expect
    .poll(() => reported[0])
    .toMatchObject({ kind: 'unexpected', message: expect.stringMatching(/0|4: async bug/) });
});

test.each<[string, (client: any) => unknown]>([
  ['provides', (client) => client.prefetch(query('GET 200', { provides: bug }))],
  ['invalidates', (client) => client.mutate(mutation('POST 200', { invalidates: bug }))],
  ['poll.until', (client) => record(client, good, {}, { poll: { every: 1, until: bug } })],
  ['poll.every', (client) => record(client, good, {}, { poll: { every: bug } })],
  ['retry.when', (client) => client.prefetch(busy, {}, { retry: { when: bug } })],
  ['retry.delay', (client) => client.prefetch(busy, {}, { retry: { delay: bug } })],
])('an async %s, whose result is needed at once, is reported', async (_, use) => {
  const { client, reported } = await setup(answerByPath);
  use(client);
  await expect.poll(() => reported[0]?.message).toMatch(/^(GET|POST) \d+: .* must not be async/);
});

test('an async recipe is refused, and the data stays', async () => {
  const { client } = await setup();
  client.setData(good, {}, [1]);
  expect(() => client.setData(good, {}, bug)).toThrow('a recipe must not be async');
  expect(client.getState(good).data).toEqual([1]);
});

test.each([
  ['mapError', { mapError: bug }],
  ['inspect', { inspect: bug }],
])("the client's async %s is reported", async (_, options) => {
  const { client, reported } = await setup(answerByPath, options);
  await client.prefetch(bad);
  expect(reported[0].message).toMatch(/async/);
});

test("a throw in a session's async onEnd is reported", async () => {
  const session = createSession({ onEnd: bug });
  const { reported } = await setup(undefined, { session });
  await session.signIn({ accessToken: 'access-token' });
  await session.signOut();
  await expect.poll(() => reported[0]?.message).toBe('async bug');
});

test.each([
  ['report', { report: bug, mapError: bug }],
  ["the logger's sink", { interceptors: [logger({ sink: bug })] }],
  ['a timing listener', { interceptors: [timing(bug)] }],
])('a throw in %s, if it is async, goes to the console', async (_, options) => {
  const complaints = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => complaints.mockRestore());
  const { client } = await setup(answerByPath, options);
  await client.prefetch(bad);
  await expect.poll(() => complaints.mock.calls[0]?.[0].message).toBe('async bug');
});
