// @vitest-environment happy-dom
import { fireEvent, screen } from '@testing-library/react';
import { Activity } from 'react';
import { expect, test } from 'vitest';
import { createSession, mutation } from 'wirechart';
import { useMutation, useQueue } from 'wirechart/react';
import { setup } from '../support/client.ts';
import { mount, mountHook } from './mount.tsx';

const save = mutation('POST notes');

test('goes from idle through loading to the answer, and back on reset', async () => {
  const { client } = await setup((request) => request.reply(request.text));
  const { renders, last } = mountHook(client, () => useMutation(save));
  expect(await last().mutate({ body: 1 })).toBe('1');
  await expect.poll(() => last().data).toBe('1');
  last().reset();
  await expect.poll(() => renders.map(({ status }) => status)).toEqual(['idle', 'loading', 'success', 'idle']);
  expect(last().mutate).toBe(renders[0]!.mutate);
});

test('a component that reads only mutate is not rendered again, and an ignored failure is not unhandled', async () => {
  const { client, clock } = await setup((request) => request.reply({}, 400));
  const events: unknown[] = [];
  function Save() {
    const { mutate } = useMutation(save, { onError: ({ status }) => events.push(status) });
    events.push('render');
    return <button onClick={() => mutate()}>Save</button>;
  }
  mount(client, <Save />);
  fireEvent.click(screen.getByText('Save'));
  await expect.poll(() => events).toContain(400);
  await clock.advance(0);
  expect(events).toEqual(['render', 400]);
});

test('each call is sent and has its callback, and the state is that of the latest', async () => {
  const { client, server } = await setup();
  const calls: unknown[] = [];
  const useSave = (label: string) => useMutation(save, { onSuccess: (data, { body }) => calls.push([label, body]) });
  const hook = mountHook(client, useSave, { props: 'old', strict: true });
  const slow = hook.last().mutate({ body: 1 });
  await server.request(1);
  const quick = hook.last().mutate({ body: 2 });
  hook.update('new');
  (await server.request(2)).reply('second');
  await quick;
  server.requests[0]!.reply('first');
  await slow;
  expect(calls).toEqual([
    ['new', 2],
    ['new', 1],
  ]);
  expect(hook.last().data).toBe('second');
});

test('ignoreWhilePending gives a second click the first call, and lets a later one through', async () => {
  const { client } = await setup((request, number) => request.reply(number));
  let successes = 0;
  const hook = mountHook(client, () => useMutation(save, { ignoreWhilePending: true, onSuccess: () => successes++ }));
  const { mutate } = hook.last();
  expect(await Promise.all([mutate(), mutate()])).toEqual([1, 1]);
  expect([await mutate(), successes]).toEqual([2, 2]);
});

test('a call and its callback outlive the component', async () => {
  const { client, server } = await setup();
  const answers: unknown[] = [];
  const hook = mountHook(client, () => useMutation(save, { onSuccess: (data) => answers.push(data) }));
  void hook.last().mutate();
  hook.unmount();
  (await server.request(1)).reply('saved');
  await expect.poll(() => answers).toEqual(['saved']);
});

test('cancel aborts the call, which is no failure', async () => {
  const { client, server } = await setup();
  const errors: unknown[] = [];
  const { last } = mountHook(client, () => useMutation(save, { onError: (error) => errors.push(error) }));
  const call = last().mutate();
  const request = await server.request(1);
  last().cancel();
  await expect(call).rejects.toMatchObject({ kind: 'cancelled' });
  await expect.poll(() => [request.aborted, last().status, errors]).toEqual([true, 'idle', []]);
});

test('retryNow ends the backoff of an idempotent call', async () => {
  const { client } = await setup((request, number) => request.reply(number, number === 1 ? 503 : 200));
  const { last } = mountHook(client, () => useMutation(save, { idempotent: true }));
  const call = last().mutate();
  await expect.poll(() => last().status).toBe('retrying');
  last().retryNow();
  expect(await call).toBe(2);
});

test('a call that is refused before it has a state is reported', async () => {
  const { client, reported } = await setup();
  const { last } = mountHook(client, () => useMutation(save, { timeout: -1 }));
  await expect(last().mutate()).rejects.toMatchObject({ kind: 'request' });
  expect(reported).toMatchObject([{ message: expect.stringContaining('timeout must be') }]);
});

test('the answer stays while mounted, and goes when the user changes', async () => {
  const session = createSession({});
  await session.signIn({ accessToken: 'user-a' });
  const { client, clock } = await setup((request) => request.reply('of user-a'), { session });
  const { last } = mountHook(client, () => useMutation(save, { gcTime: 0 }));
  await last().mutate();
  await clock.advance(1000);
  expect(last().data).toBe('of user-a');
  await session.signIn({ accessToken: 'user-b' });
  await expect.poll(last).toMatchObject({ status: 'idle', data: undefined });
});

test('an answer is not shown again to another user if the component was hidden when the user changed', async () => {
  const session = createSession({});
  await session.signIn({ accessToken: 'user-a' });
  const { client, clock } = await setup((request) => request.reply('of user-a'), { session });
  function Save() {
    const { mutate, data = 'Save' } = useMutation(save);
    return <button onClick={() => mutate()}>{data as string}</button>;
  }
  const tab = (mode: 'visible' | 'hidden') => (
    <Activity mode={mode}>
      <Save />
    </Activity>
  );
  const { show, text } = mount(client, tab('visible'));
  fireEvent.click(screen.getByText('Save'));
  await expect.poll(text).toBe('of user-a');
  show(tab('hidden'));
  await clock.advance(0);
  await session.signIn({ accessToken: 'user-b' });
  show(tab('visible'));
  expect(text()).toBe('Save');
});

test('useQueue shows the length of a queue and whether it is paused', async () => {
  const { client } = await setup((request) => request.reply());
  const { last } = mountHook(client, () => useQueue('outbox'));
  client.pauseQueue('outbox');
  const call = client.mutate(mutation('POST notes', { queue: 'outbox' }));
  await expect.poll(last).toEqual({ length: 1, paused: true });
  client.resumeQueue('outbox');
  await call;
  await expect.poll(last).toEqual({ length: 0, paused: false });
});
