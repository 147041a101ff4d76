// @vitest-environment happy-dom
import { configureStore } from '@reduxjs/toolkit';
import { cleanup, fireEvent, render } from '@testing-library/react';
import { StrictMode, Suspense } from 'react';
import { Provider, useSelector } from 'react-redux';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { createSession, mutation, query, typed, type Client } from 'wirechart';
import { useClient, useMutation, useQuery, useSession, useSuspenseQuery } from 'wirechart/react';
import { inState } from 'wirechart/storybook';

afterEach(cleanup);

const getName = query('GET names/{id}', { response: typed<string>() });
const getTotal = query('GET total', { response: typed<number>() });
const save = mutation('PUT names/{id}', { body: typed<string>(), response: typed<string>() });
const args = { path: { id: 1 }, body: 'b' };

const print = ({ status, data, error }: any) =>
  [status, data, error?.status ?? error?.kind].filter((part) => part !== undefined).join(' ');

function Name({ id = 1 }) {
  const name = useQuery(getName, { path: { id } });
  return <p onClick={name.retryNow}>{print(name)};</p>;
}

const Total = () => <p>{print(useQuery(getTotal))};</p>;

function Save() {
  const saving = useMutation(save);
  return <p onClick={() => saving.mutate(args)}>{print(saving)};</p>;
}

/** Renders the story as Storybook does, and waits for its `play`. */
async function show(story: any, Component: any, wirechart = {}) {
  const Inner = (context: any) => <Component {...context.args} />;
  const parameters = { wirechart: { chart: false, ...wirechart } };
  const Story = (changed: object) =>
    story.decorators[0](Inner, { id: 'a', args: { ...story.args, ...changed }, parameters });
  const { container, rerender, unmount } = render(<Story />, { wrapper: StrictMode });
  await story.play({ canvasElement: container });
  return {
    unmount,
    text: () => container.textContent,
    click: () => fireEvent.click(container.querySelector('p')!),
    async control(changed: object) {
      rerender(<Story {...changed} />);
      await story.play({ canvasElement: container });
    },
  };
}

test.each([
  ['idle', 'idle;', 'idle;'],
  ['queued', 'queued a;', 'queued;'],
  ['loading', 'loading a;', 'loading;'],
  ['retrying', 'retrying a 503;', 'retrying 503;'],
  ['refreshing-token', 'refreshing-token a;', 'refreshing-token;'],
  ['polling', 'polling a;', 'polling a;'],
  ['success', 'success a;', 'success a;'],
  ['error', 'error a 500;', 'error 500;'],
] as const)('puts a query in %s, with earlier data or on its first load', async (state, later, first) => {
  expect((await show(inState(state, getName, { data: 'a' }), Name)).text()).toBe(later);
  expect((await show(inState(state, getName, { data: 'a', firstLoad: true }), Name)).text()).toBe(first);
});

test.each([
  ['idle', 'idle;'],
  ['queued', 'queued;'],
  ['loading', 'loading;'],
  ['retrying', 'retrying 503;'],
  ['refreshing-token', 'refreshing-token;'],
  ['success', 'success b;'],
  ['error', 'error 500;'],
] as const)('puts a component’s own mutation in %s', async (state, text) => {
  expect((await show(inState(state, save, { args, data: 'b' }), Save)).text()).toBe(text);
});

test('leaves the call to the user when args is false', async () => {
  const { text, click } = await show(inState('error', save, { args: false, failure: { status: 409 } }), Save);
  expect(text()).toBe('idle;');
  click();
  await expect.poll(text).toBe('error 409;');
});

test('gets there through the real chart', async () => {
  const visited: string[] = [];
  const inspect = ({ type, snapshot }: any) => {
    if (type === '@xstate.snapshot' && snapshot.context?.job) visited.push(snapshot.value.active ?? snapshot.value);
  };
  await show(inState('retrying', getName, { data: 'a' }), Name, { client: () => ({ inspect }) });
  const steps = visited.filter((state, index) => state !== visited[index - 1]);
  expect(steps).toEqual(['idle', 'loading', 'success', 'loading', 'retrying']);
});

test('stays in retrying however often the user retries, also where the endpoint would not', async () => {
  const clients: Client[] = [];
  const Spy = () => (clients.push(useClient()), (<Name />));
  const story = inState('retrying', getName, { failure: { status: 404 } });
  const { click } = await show(story, Spy, { client: () => ({ defaults: { retry: false } }) });
  for (let attempt = 1; attempt < 7; attempt++) {
    await expect
      .poll(() => clients[0].getState(getName, { path: { id: 1 } }))
      .toMatchObject({ status: 'retrying', attempt });
    click();
  }
});

test('gives each endpoint of a component its own state, even beside a held refresh', async () => {
  const Page = () => [<Name key="a" />, <Name key="b" id={2} />, <Total key="c" />, <Save key="d" />];
  const story = inState('refreshing-token', getName, {
    data: ({ path }) => `no. ${path.id}`,
    alongside: [inState('error', getTotal, { data: 3 }), inState('loading', save, { args })],
  });
  const { text, control } = await show(story, Page);
  expect(text()).toBe('refreshing-token no. 1;refreshing-token no. 2;error 3 500;loading;');
  await control({ requestState: 'success', requestState2: 'polling' });
  expect(text()).toBe('success no. 1;success no. 2;polling 3;loading;');
});

test('a control switches the state, offers only what can be reached, and is not passed as a prop', async () => {
  const story: any = inState('loading', getName);
  const Props = (props: object) => [<Name key="a" />, Object.keys(props).join()];
  const { text, control } = await show(story, Props);
  await control({ requestState: 'error', own: 1 });
  expect(text()).toBe('error 500;own');
  expect(story.argTypes.requestState.options).toEqual([
    'idle',
    'queued',
    'loading',
    'retrying',
    'refreshing-token',
    'error',
  ]);
});

test('stories on one page share nothing, and one that ends leaves no client running', async () => {
  const clients = new Set<Client>();
  const Spy = () => (clients.add(useClient()), (<Name />));
  const one = await show(inState('success', getName, { data: 'a' }), Spy);
  const other = await show(inState('loading', getName), Spy);
  expect([one.text(), other.text()]).toEqual(['success a;', 'loading;']);

  one.unmount();
  await expect([...clients][0].fetch(getTotal)).rejects.toThrow('disposed');
  expect(other.text()).toBe('loading;');
});

test('signs in a stand-in, and leaves the app’s own session alone', async () => {
  const partner = createSession();
  const getOffer = query('GET offer', { auth: 'partner' });
  const Offer = () => `${useQuery(getOffer).status} ${useSession('partner').status} ${useSession().status}`;
  const { text } = await show(inState('refreshing-token', getOffer), Offer, {
    client: () => ({ sessions: { partner } }),
  });
  expect(text()).toBe('refreshing-token refreshing signed-in');
  expect(partner.getState().signedIn).toBe(false);
});

test('a wrapper joins the story’s client to the app’s store', async () => {
  function wrapper({ reducer, middleware }: Client) {
    const store = configureStore({ reducer: { wirechart: reducer }, middleware: (all) => all().concat(middleware) });
    return ({ children }: any) => <Provider store={store}>{children}</Provider>;
  }
  const Selected = () => [<Total key="a" />, print(useSelector(useClient().selector(getTotal)))];
  const { text } = await show(inState('retrying', getTotal, { data: 3 }), Selected, { wrapper });
  await expect.poll(text).toBe('retrying 3 503;retrying 3 503');
});

test('a component that suspends shows its fallback, or its earlier data', async () => {
  const Suspending = () => print(useSuspenseQuery(getTotal));
  const wrapper = () => (props: any) => <Suspense fallback="waiting" {...props} />;
  expect((await show(inState('loading', getTotal), Suspending, { wrapper })).text()).toBe('waiting');
  const { text } = await show(inState('retrying', getTotal, { data: 3 }), Suspending, { wrapper });
  await expect.poll(text).toBe('retrying 3 503');
});

test('play fails, and says why, when the state is not reached', async () => {
  let now = 0;
  const hurried = vi.spyOn(performance, 'now').mockImplementation(() => (now += 2000));
  onTestFinished(() => hurried.mockRestore());
  await expect(show(inState('loading', getName), () => null)).rejects.toThrow(
    'GET names/{id}: no component in the story uses it.',
  );
  await expect(show(inState('success', save, { args: { ...args, path: { id: '..' } } }), Save)).rejects.toThrow(
    /PUT names\/\{id\}: it is "error", not "success"\..*path parameter/,
  );
});

test('an endpoint that the story leaves out fails with the way to add it', async () => {
  const reported: any[] = [];
  const Page = () => [<Name key="a" />, <Total key="b" />];
  await show(inState('loading', getName), Page, { client: () => ({ report: (error: any) => reported.push(error) }) });
  await expect.poll(() => reported[0]?.message).toBe('GET total: the story gives it no state. Add it to `alongside`.');
});

test.each([
  [() => inState('polling' as any, save, { args }), 'PUT names/{id}: a mutation runs once and never polls.'],
  [() => inState('loading', save), 'PUT names/{id}: its call needs `args`.'],
  [() => inState('success', getName), 'GET names/{id}: "success" needs an answer. Give `data`.'],
  [() => inState('pending' as any, getName), '"pending" is no status. Choose from idle, queued,'],
  [() => inState('refreshing-token', query('sum', { run: () => 1 })), 'sum: a `run` endpoint sends no token'],
  [() => inState('error', getName, { failure: 404 as any }), 'a scripted reply is'],
  [() => inState('idle', getName, { alongside: [inState('error', getName)] }), 'it has two states in one story.'],
  [() => inState(getName as any, 'idle' as any), 'pass a status, then an endpoint'],
])('refuses a story that cannot be told (%#)', (declare, message) => {
  expect(declare).toThrow(message);
});
