import { expect, test } from 'vitest';
import { asChromiumReads, samples } from '../streams/samples.ts';
import { accept, begin, serveSockets, upTo } from '../streams/support.ts';
import { open } from './site.ts';

declare const wirechart: typeof import('wirechart');

test('the same bytes give the same messages as Chromium’s EventSource', async () => {
  const { page } = await open((request) =>
    begin(request).end(new Uint8Array(samples[decodeURIComponent(request.url.split('/').at(-1)!)]!)),
  );
  const read = await page.evaluate(async (names) => {
    const client = wirechart.createClient({ baseUrl: '/api' });
    const sample = wirechart.stream('GET {name}', { decoding: 'text', retry: false });
    const [native, ours]: Record<string, string[][]>[] = [{}, {}];
    for (const name of names) {
      const [fromNative, fromUs]: string[][][] = [(native![name] = []), (ours![name] = [])];
      const source = new EventSource(`/api/${encodeURIComponent(name)}`);
      for (const type of ['message', 'one']) {
        source.addEventListener(type, ({ lastEventId, data }) => fromNative!.push([type, lastEventId, data]));
      }
      await new Promise((ended) => source.addEventListener('error', ended));
      source.close();
      await new Promise((onError) =>
        client.watch(sample, { path: { name } }, () => {}, {
          onError,
          onMessage: (data, { event, id }) => fromUs!.push([event, id ?? '', data]),
        }),
      );
    }
    return { native, ours };
  }, Object.keys(samples));
  expect(read.ours).toEqual(read.native);
  expect(read.native).toEqual(asChromiumReads);
});

test('a page resumes with its last id as UTF-8, as EventSource does', async () => {
  const { page, calls } = await open((request) => begin(request).end('retry: 10\nid: grüß😀\ndata: 1\n\n'));
  await page.evaluate(() => {
    wirechart.createClient({ baseUrl: '/api' }).watch(wirechart.stream('GET ours'), undefined, () => {});
    Object.assign(globalThis, { source: new EventSource('/api/native') });
  });
  const idSentTo = (name: string) => calls().filter(({ url }) => url.endsWith(name))[1]?.headers['last-event-id'];
  await expect
    .poll(() => [idSentTo('ours'), idSentTo('native')])
    .toEqual(Array(2).fill(Buffer.from('grüß😀').toString('latin1')));
});

test('two tabs can have the same event stream open', async () => {
  const { page, openTab } = await open(async (request) => (await accept(request)).push('hello'));
  for (const tab of [page, await openTab()]) {
    const first = await tab.evaluate(async () => {
      const messages = wirechart.messagesOf(wirechart.createClient({ baseUrl: '/api' }), wirechart.stream('GET feed'));
      return (await messages.next()).value;
    });
    expect(first).toBe('hello');
  }
});

test('a burst of 5,000 on a socket arrives once and in order, in few store actions', async () => {
  const { page } = await open();
  const sockets = await serveSockets();
  sockets.server.on('connection', (socket) =>
    socket.on('message', () => upTo(5000).forEach((number) => socket.send(`${number}`))),
  );
  const { messages, actions } = await page.evaluate(async (baseUrl) => {
    const client = wirechart.createClient({ baseUrl });
    const socket = wirechart.stream('WS burst', { greeting: () => 'go' });
    const seen = { messages: [] as unknown[], actions: 0 };
    client.store.subscribe(() => seen.actions++);
    for await (const message of wirechart.messagesOf(client, socket)) if (seen.messages.push(message) === 5000) break;
    return seen;
  }, sockets.url);
  expect(messages).toEqual(upTo(5000));
  expect(actions).toBeLessThan(100);
});
