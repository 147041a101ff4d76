import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { controlDurableWrites, durableWrites, mutation, selectDurableWrites, type Client } from 'wirechart';
import { follow, rejection } from '../support/states.ts';
import { fixture, setupDevice } from './support.ts';

const key = 'wirechart.writes';
const addNote = mutation('POST notes', { durable: true, invalidates: ['notes'] });
const upload = mutation('POST files', { durable: true, encoding: 'multipart' });
const ordinary = mutation('POST ordinary', { queue: 'durable' });
const statuses = (client: Client) => selectDurableWrites(client.store.getState()).map(({ status }) => status);

async function setupWrites(handler: Parameters<typeof setupDevice>[0] = (request) => request.reply('ok')) {
  const device = await setupDevice(handler);
  const { storage, server } = device;
  return {
    ...device,
    open: (own = storage) =>
      device.load({
        plugins: [durableWrites({ mutations: [addNote, upload], storage: own })],
        defaults: { timeout: Infinity },
      }),
    sent: () => server.requests.map(({ text }) => text && JSON.parse(text)),
    drained: () => expect.poll(() => [...storage.items.keys()]).toEqual([]),
  };
}

function stubGlobal(name: string, value: unknown) {
  vi.stubGlobal(name, value);
  onTestFinished(() => void vi.unstubAllGlobals());
}

describe('retries', () => {
  /** Ends each backoff at once, until the write has failed or is gone. */
  const runToEnd = (client: Client, clock: any) =>
    expect.poll(async () => (await clock.advance(200), statuses(client).includes('pending'))).toBe(false);
  const quickly = { retry: { delay: () => 1 } };

  test.each([
    ['is retried after a lost answer', 3, [], 4],
    ['is retried a bounded number of times', Infinity, ['failed'], 8],
  ])('a 409 %s', async (_, lastConflict, left, count) => {
    const { open, clock, server } = await setupWrites((request, number) =>
      number === 1 ? request.drop() : request.reply({}, number <= lastConflict ? 409 : 200),
    );
    const client = open();
    follow(client.mutate(addNote, {}, quickly));
    await server.request(1);
    await runToEnd(client, clock);
    expect([statuses(client), server.requests.length]).toEqual([left, count]);
  });

  test('a 409 for the first request with a key is a real conflict', async () => {
    const { open, server } = await setupWrites((request) => request.reply({}, 409));
    expect([(await rejection(open().mutate(addNote))).status, server.requests.length]).toEqual([409, 1]);
  });

  test("a call's retry limit of 3 gives four attempts", async () => {
    const { open, clock, server } = await setupWrites((request) => request.drop());
    const client = open();
    follow(client.mutate(addNote, {}, { retry: { limit: 3, delay: () => 1 } }));
    await server.request(1);
    await runToEnd(client, clock);
    expect([statuses(client), server.requests.length]).toEqual([['failed'], 4]);
  });
});

test.each([
  ['a multipart body', upload, { body: { title: 'a', file: new File(['x'], 'x.txt') } }, {}],
  ["a call's own encoding", addNote, { body: { ids: [1, 2] } }, { encoding: 'form', listStyle: 'comma' }],
] as const)('a replay after a reload has the same bytes, for %s', async (_, write, args, options) => {
  const { open, server } = await setupWrites(() => {});
  const before = open();
  follow(before.mutate(write, args, options));
  const first = await server.request(1);
  before.dispose();
  open();
  const { text, headers } = await server.request(2);
  expect([text, headers['content-type']]).toEqual([first.text, first.headers['content-type']]);
});

test.each([
  new Uint8Array(new Uint8Array(100_000).fill(7).buffer, 10, 3),
  new Int16Array(new Uint8Array(100_000).fill(7).buffer, 10, 3),
  new DataView(new Uint8Array(100_000).fill(7).buffer, 10, 3),
])('a view is stored with its own bytes only (%#)', async (view) => {
  const { open, server, storage } = await setupWrites(() => {});
  const client = open();
  follow(client.mutate(addNote, { body: view }));
  await server.request(1);
  const { body }: any = controlDurableWrites(client).argsOf(selectDurableWrites(client.store.getState())[0]!.id);
  expect(storage.text().length).toBeLessThan(400);
  expect([body.constructor, [...new Uint8Array(body.buffer)]]).toEqual([
    view.constructor,
    Array(view.byteLength).fill(7),
  ]);
});

test('ten times the writes move about ten times the text, even behind a write that has failed', async () => {
  async function textMoved(count: number) {
    const { open, storage, environment } = await setupWrites((request, number) =>
      request.reply({}, number === 1 ? 422 : 200),
    );
    let moved = 0;
    const counting = <Text>(text: Text) => ((moved += String(text ?? '').length), text);
    const client = open({
      ...storage,
      getItem: (name) => storage.getItem(name).then(counting),
      setItem: (name, text) => storage.setItem(name, counting(text)),
    });
    await rejection(client.mutate(addNote));
    environment.setOnline(false);
    const calls = Array.from({ length: count }, () => client.mutate(addNote, { body: 'x'.repeat(200) }));
    await expect.poll(() => statuses(client)).toHaveLength(count + 1);
    environment.setOnline(true);
    await Promise.all(calls);
    await expect.poll(() => storage.items.size).toBe(2);
    client.dispose();
    return moved;
  }
  expect((await textMoved(200)) / (await textMoved(20))).toBeLessThan(12);
});

describe('formats', () => {
  const oldWrite = fixture('writes-1.txt').trim();
  const oldBody = { at: '1970-01-01T00:00:00.000Z' };

  test('the second format can be read', async () => {
    const { open, storage, sent, drained } = await setupWrites();
    for (const item of Object.entries<string>(JSON.parse(fixture('writes-2.json')))) storage.items.set(...item);
    open();
    await drained();
    expect(sent()).toEqual([{ note: 'first' }, 'second']);
  });

  test('writes of the first format go ahead of new ones, wherever the storage is cut off', async () => {
    for (let cutAt = 0; cutAt < 4; cutAt++) {
      const { open, storage, sent, drained, restored } = await setupWrites();
      storage.items.set(key, oldWrite);
      let changes = 0;
      const unlessCut = (name: 'setItem' | 'removeItem') => (item: string, text?: string) =>
        changes++ < cutAt ? storage[name](item, text!) : Promise.reject(new Error('cut off'));
      const before = open({ ...storage, setItem: unlessCut('setItem'), removeItem: unlessCut('removeItem') });
      const wasAccepted = await before.mutate(addNote, { body: 'new' }).then(Boolean, () => false);
      before.dispose();
      await restored();
      await open().mutate(addNote, { body: 'last' });
      await drained();
      expect([...new Set(sent().map((body) => JSON.stringify(body)))].map((text) => JSON.parse(text))).toEqual(
        wasAccepted ? [oldBody, 'new', 'last'] : [oldBody, 'last'],
      );
    }
  });

  test('a write that a tab of the first format has in hand is left to it, and kept in its format', async () => {
    const { open, storage, sent, restored } = await setupWrites((request) => request.reply({}, 422));
    storage.items.set(key, oldWrite);
    const oldTab = Promise.withResolvers<void>();
    void navigator.locks.request(`${key}:${JSON.parse(oldWrite).id}`, () => oldTab.promise);
    const client = open();
    follow(client.mutate(addNote, { body: 'new' }));
    await expect.poll(() => statuses(client)).toEqual(['pending', 'pending']);
    await restored();
    expect([sent(), storage.items.get(key)]).toEqual([[], oldWrite]);
    oldTab.resolve();
    await expect.poll(() => statuses(client)).toEqual(['failed', 'failed']);
    await restored();
    expect(JSON.parse(storage.items.get(key)!)).toMatchObject({ format: 1, error: { status: 422 } });
  });

  test('writes are found again if their index is damaged', async () => {
    const { open, storage, sent, drained } = await setupWrites();
    for (const item of Object.entries<string>(JSON.parse(fixture('writes-2.json')))) storage.items.set(...item);
    storage.items.set(`${key}.index`, '{"format":2,"ru');
    open();
    await drained();
    expect(sent()).toHaveLength(2);
  });
});

describe('a storage that hangs', () => {
  test('is reported after five seconds, holds no ordinary write up, and is tried again', async () => {
    const { open, storage, clock, reported, sent } = await setupWrites();
    storage.items.set(key, fixture('writes-1.txt'));
    storage.gate = new Promise(() => {});
    const client = open();
    const [plain, durable] = [client.mutate(ordinary, { body: 1 }), rejection(client.mutate(addNote, { body: 2 }))];
    await clock.advance(4750);
    expect([reported, sent()]).toEqual([[], []]);
    await clock.advance(250);
    await plain;
    expect((await durable).message).toMatch(
      /^POST notes: the write was not stored or sent: it gave no answer in 5000 ms/,
    );
    expect(reported.map(String)).toEqual(['Error: durableWrites: the storage failed: it gave no answer in 5000 ms']);

    storage.gate = Promise.resolve();
    await clock.advance(30_000);
    await expect.poll(sent).toHaveLength(2);
  });

  test('does not send a refused write that it stores after all', async () => {
    const { open, storage, clock, sent, drained } = await setupWrites();
    const late = Promise.withResolvers<void>();
    const client = open({
      ...storage,
      setItem: async (name, text) => (name.endsWith('.index') && (await late.promise), storage.setItem(name, text)),
    });
    const refused = follow(client.mutate(addNote, { body: 'refused' }));
    await expect.poll(async () => (await clock.advance(500), refused.status)).toBe('rejected');
    late.resolve();
    await client.mutate(addNote, { body: 'next' });
    await drained();
    expect(sent()).toEqual(['next']);
  });
});

test('where Web Locks refuse, as in a sandboxed page, writes go out as they do without them', async () => {
  const { open, drained } = await setupWrites();
  stubGlobal('navigator', { locks: { request: () => Promise.reject(new DOMException('denied', 'SecurityError')) } });
  expect(await open().mutate(addNote, { body: 1 })).toBe('ok');
  await drained();
});

describe('a frozen tab', () => {
  async function frozenWithWrite() {
    const world = await setupWrites();
    const page = new EventTarget();
    stubGlobal('document', page);
    const frozen = world.open();
    vi.unstubAllGlobals();
    frozen.pauseQueue('durable');
    const call = follow(frozen.mutate(addNote, { body: 1 }));
    await expect.poll(() => statuses(frozen)).toEqual(['pending']);
    page.dispatchEvent(new Event('freeze'));
    function resume() {
      frozen.resumeQueue('durable');
      page.dispatchEvent(new Event('resume'));
    }
    return { ...world, call, resume };
  }

  test('lets another send its write, and does not send it again', async () => {
    const { open, sent, drained, call, resume } = await frozenWithWrite();
    await open().mutate(addNote, { body: 2 });
    await drained();
    resume();
    await expect.poll(() => call.error?.message).toContain('another tab has sent');
    expect(sent()).toEqual([1, 2]);
  });

  test('sends its write itself if no other has', async () => {
    const { sent, call, resume } = await frozenWithWrite();
    resume();
    await expect.poll(() => call.value).toBe('ok');
    expect(sent()).toEqual([1]);
  });
});
