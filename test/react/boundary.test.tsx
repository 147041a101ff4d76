// @vitest-environment happy-dom
import { lazy, StrictMode, Suspense, type ReactNode } from 'react';
import { hydrateRoot } from 'react-dom/client';
import { renderToString } from 'react-dom/server';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createSession, dehydrate, hydrate, infiniteQuery, query, typed, type Client } from 'wirechart';
import {
  HydrationBoundary,
  useInfiniteQuery,
  useIsLoading,
  useQueries,
  useQuery,
  useSession,
  useSuspenseQuery,
  WirechartProvider,
} from 'wirechart/react';
import { setup } from '../support/client.ts';
import { mount } from './mount.tsx';

const getName = query('GET name', { response: typed<string>() });
const getCity = query('GET city', { response: typed<string>() });
const names = infiniteQuery(getName, { next: () => undefined });
const Name = () => <i>{useQuery(getName).data ?? 'no name'}</i>;
const City = () => <i>{useSuspenseQuery(getCity).data}</i>;

/** What a server gives for one request, in which every query is answered with `text`. */
async function stateWith(text: string, ...queries: (typeof getName | typeof names)[]) {
  const { client } = await setup((request) => request.reply(text));
  for (const each of queries) await client.prefetch(each as typeof getName);
  return dehydrate(client);
}

const app = (client: Client, page: ReactNode) => (
  <StrictMode>
    <WirechartProvider client={client}>{page}</WirechartProvider>
  </StrictMode>
);

function hydratePage(html: string, page: ReactNode) {
  const warnings: unknown[] = [];
  const spy = vi.spyOn(console, 'error').mockImplementation((warning) => warnings.push(warning));
  const container = document.createElement('div');
  container.innerHTML = html;
  const root = hydrateRoot(container, page, { onRecoverableError: (error) => warnings.push(error) });
  onTestFinished(() => (root.unmount(), spy.mockRestore()));
  return { warnings, text: () => container.textContent };
}

test("on a server, a boundary's data reaches its own render alone, and the client keeps nothing", async () => {
  const { client: shared, server } = await setup();
  const render = (state?: string) =>
    renderToString(
      app(
        shared,
        <HydrationBoundary state={state}>
          <Name />
          <Suspense fallback="later">
            <City />
          </Suspense>
        </HydrationBoundary>,
      ),
    );
  expect(render(await stateWith('first', getName, getCity))).toMatch(/<i>first<\/i>.*<i>first<\/i>/);
  expect(render(await stateWith('second', getName))).toMatch(/<i>second<\/i>[^]*later/);
  expect(render()).toContain('no name');
  expect([shared.getState(getName).status, shared.getEntries(getCity), server.requests]).toEqual(['idle', [], []]);
});

test('nested boundaries hydrate every hook with no warning and no request', async () => {
  const session = createSession();
  const [{ client: onServer }, { client, server, clock }] = [
    await setup(undefined, { session: createSession() }),
    await setup(undefined, { session }),
  ];
  await session.signIn({ accessToken: 'token' });
  const All = () =>
    [useQueries(getName, [{}])[0]!.data, useInfiniteQuery(names).data?.pages, useSession().status].join(' ');
  const page = (
    <HydrationBoundary state={await stateWith('outer', names)}>
      <HydrationBoundary state={await stateWith('inner', getCity)}>
        <City /> <All />
      </HydrationBoundary>
    </HydrationBoundary>
  );
  const html = renderToString(app(onServer, page));
  expect(html).toContain('outer outer restoring');
  const { warnings, text } = hydratePage(html, app(client, page));
  await expect.poll(text).toBe('inner outer outer signed-in');
  await clock.advance(0);
  expect([warnings, server.requests, client.getState(getCity).data]).toEqual([[], [], 'inner']);
});

test.each(['a boundary', 'hydrate()', 'neither'])(
  "with %s, a part that hydrates after the shell's queries have answered gets what the server rendered",
  async (way) => {
    const state = await stateWith('old', getCity);
    const { client: onServer } = await setup();
    const { client } = await setup((request) => request.url === '/name' && request.reply('new'));
    if (way === 'hydrate()') for (const each of [onServer, client]) hydrate(each, state);
    const Late = () => <b>{`${useQuery(getName).status} ${useQuery(getCity).data} ${useIsLoading()}`}</b>;
    const code = Promise.withResolvers<{ default: typeof Late }>();
    const pageWith = (Part: any) => {
      const content = (
        <>
          <Name />
          <Suspense>
            <Part />
          </Suspense>
        </>
      );
      return way === 'a boundary' ? <HydrationBoundary state={state}>{content}</HydrationBoundary> : content;
    };

    const { warnings, text } = hydratePage(
      renderToString(app(onServer, pageWith(Late))),
      app(client, pageWith(lazy(() => code.promise))),
    );
    await expect.poll(text).toMatch(/^newloading/);
    client.setData(getCity, {}, 'edited');
    void client.prefetch(query('GET slow'));
    code.resolve({ default: Late });
    await expect.poll(text).toBe('newsuccess edited true');
    expect(warnings).toEqual([]);
  },
);

test('a later navigation shows its data in the first render, and updates what is mounted', async () => {
  const { client, server, clock } = await setup();
  const { client: onServer, clock: serverClock } = await setup((request) => request.reply('newer'));
  const first = (
    <HydrationBoundary state={await stateWith('older', getName)}>
      <Name />
    </HydrationBoundary>
  );
  const { text, show } = mount(client, <>{first}</>, { strict: true });
  expect(text()).toBe('older');

  await serverClock.advance(1000);
  await Promise.all([onServer.prefetch(getName), onServer.prefetch(getCity)]);
  show(
    <>
      {first}
      <HydrationBoundary state={dehydrate(onServer)}>
        <City />
      </HydrationBoundary>
    </>,
  );
  await clock.advance(0);
  expect([text(), server.requests]).toEqual(['newernewer', []]);
});

test("after a sign-out, neither a mounted boundary nor a page from before it shows the last user's data", async () => {
  const session = createSession();
  const { client } = await setup(undefined, { session });
  await session.signIn({ accessToken: 'first' });
  const [state, prefetched] = [await stateWith('private', getName), await stateWith('private too', getName)];
  const { text, show } = mount(
    client,
    <HydrationBoundary state={state}>
      <Name />
    </HydrationBoundary>,
  );
  await session.signOut();
  for (const each of [state, prefetched]) {
    show(
      <HydrationBoundary key={each} state={each}>
        <Name />
      </HydrationBoundary>,
    );
    expect(text()).toBe('no name');
  }
});

test.each([
  [200, 'streamedstreamed', 0],
  [404, 'fetchedfetched', 2],
])('hooks wait for streamed answers, and fetch only if those fail (%i)', async (status, shown, requests) => {
  const { client: onServer, server: api } = await setup();
  for (const each of [getName, getCity]) void onServer.prefetch(each);
  const { client, server, clock } = await setup((request) => request.reply('fetched'));
  const page = (
    <HydrationBoundary state={dehydrate(onServer, { streaming: true })}>
      <Name />
      <Suspense fallback=" later">
        <City />
      </Suspense>
    </HydrationBoundary>
  );
  const { text } = mount(client, page, { strict: true });
  await api.request(2);
  await clock.advance(0);
  expect([text(), client.getState(getName).status]).toEqual(['no name later', 'queued']);
  for (const request of api.requests) request.reply('streamed', status);
  await expect.poll(text).toBe(shown);
  await clock.advance(0);
  expect(server.requests).toHaveLength(requests);
});

test.each([
  [60_000, 'success'],
  [3 * 86_400_000, 'loading'],
])('a page that is %i ms old is shown, and is then %s', async (age, status) => {
  const { client, clock } = await setup();
  await clock.advance(age);
  const { text } = mount(
    client,
    <HydrationBoundary state={await stateWith('built', getName)}>
      <Name />
    </HydrationBoundary>,
  );
  expect([text(), client.getState(getName).status]).toEqual(['built', status]);
});

test('a damaged state is reported, and its queries fetch', async () => {
  const { client, reported } = await setup((request) => request.reply('fetched'));
  const { text } = mount(
    client,
    <HydrationBoundary state="{">
      <Name />
    </HydrationBoundary>,
    { strict: true },
  );
  await expect.poll(text).toBe('fetched');
  expect(reported).toMatchObject([{ message: expect.stringContaining('damaged') }]);
});
