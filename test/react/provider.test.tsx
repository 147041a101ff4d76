// @vitest-environment happy-dom
import { configureStore, type UnknownAction } from '@reduxjs/toolkit';
import { render } from '@testing-library/react';
import { readdirSync, readFileSync } from 'node:fs';
import { Suspense } from 'react';
import { expect, test } from 'vitest';
import { mutation, query, typed, type WirechartState } from 'wirechart';
import { useMutation, useQuery, useSuspenseQuery, WirechartProvider } from 'wirechart/react';
import { setup } from '../support/client.ts';
import { mount } from './mount.tsx';

const getCount = query('GET count', { response: typed<number>() });
const save = mutation('POST count');

function Count() {
  const { status, data } = useQuery(getCount);
  return `${status} ${data};`;
}
const Save = () => useMutation(save).status;

test.each([Count, Save])('says what to add when the provider, reducer or middleware is missing', async (Reader) => {
  expect(() => render(<Reader />)).toThrow('<WirechartProvider client={client}>');
  const { client: noReducer } = await setup();
  configureStore({
    reducer: { other: () => 0 },
    middleware: (getDefault) => getDefault().concat(noReducer.middleware as never),
  });
  expect(() => mount(noReducer, <Reader />)).toThrow('wirechart: client.reducer');
  const { client: noMiddleware } = await setup();
  configureStore({ reducer: { wirechart: noMiddleware.reducer } });
  expect(() => mount(noMiddleware, <Reader />)).toThrow('concat(client.middleware)');
});

test('says so when the provider is given something other than a client', () => {
  expect(() => mount({} as never, <Count />)).toThrow('createClient');
});

test('hooks move to a new client, and show nothing of the old one', async () => {
  const [one, two] = [await setup((request) => request.reply(1)), await setup((request) => request.reply(2))];
  const Kept = () => useQuery(getCount, {}, { keepPreviousData: true }).data ?? 'none';
  const app = ({ client }: typeof one) => (
    <WirechartProvider client={client}>
      <Kept />
    </WirechartProvider>
  );
  const { container, rerender } = render(app(one));
  await expect.poll(() => container.textContent).toBe('1');
  rerender(app(two));
  expect(container.textContent).toBe('none');
  await expect.poll(() => container.textContent).toBe('2');
});

test('time travel shows old states and sends nothing', async () => {
  const { client, server } = await setup((request, number) => request.reply(number));
  let jumpTo: { wirechart: WirechartState } | undefined;
  const listeners = new Set<() => void>();
  const store = configureStore({
    reducer: (state: typeof jumpTo, action: UnknownAction) => ({ wirechart: client.reducer(state?.wirechart, action) }),
    middleware: (getDefault) => getDefault().concat(client.middleware),
    // As Redux DevTools does, it changes the state beneath the middleware.
    enhancers: (getDefault) =>
      getDefault().concat((next: any) => (...given: unknown[]) => {
        const inner = next(...given);
        inner.subscribe(() => listeners.forEach((listener) => listener()));
        const subscribe = (listener: () => void) => (listeners.add(listener), () => listeners.delete(listener));
        return { ...inner, subscribe, getState: () => jumpTo ?? inner.getState() };
      }),
  });
  const travel = (state: typeof jumpTo) => {
    jumpTo = state;
    listeners.forEach((listener) => listener());
  };
  const start = store.getState();
  await client.fetch(getCount);
  const first = store.getState();

  const Awaited = () => useSuspenseQuery(getCount).data;
  const { container } = render(
    <WirechartProvider client={client} store={store}>
      <Count />
      <Suspense fallback="waiting">
        <Awaited />
      </Suspense>
    </WirechartProvider>,
  );
  const shows = (text: string) => expect.poll(() => container.textContent).toBe(text);
  await shows('success 2;2');
  travel(first);
  await shows('success 1;1');
  travel(start);
  await shows('idle undefined;waiting');
  travel(undefined);
  await shows('success 2;2');
  expect(server.requests).toHaveLength(2);
});

test('every module that imports React is marked for the client', () => {
  const sources = readdirSync('src/react').map((name) => ({ name, text: readFileSync(`src/react/${name}`, 'utf8') }));
  const hooks = sources.filter(({ name, text }) => /^(use-|index)/.test(name) || text.includes("from 'react'"));
  expect(hooks.length).toBeGreaterThan(5);
  expect(hooks.filter(({ text }) => !text.startsWith("'use client';")).map(({ name }) => name)).toEqual([]);
});
