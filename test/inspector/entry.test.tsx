// @vitest-environment happy-dom
import { fireEvent } from '@testing-library/dom';
import { describe, expect, test } from 'vitest';
import { mutation, query, typed } from 'wirechart';
import { setup } from '../support/client.ts';
import { inspect } from './panel.tsx';

const getAccount = query('GET accounts/{id}', {
  response: typed<any>(),
  staleTime: 30_000,
  provides: ({ args }) => [`account:${args.path.id}`],
});
const seven = { path: { id: 7 } };
const account = { name: 'Savings', balance: 100, cards: [{ id: 1, isFrozen: false }] };

/** The Data view of an entry that holds `data`. The server holds every further request. */
async function showing(data: unknown = account) {
  const world = await setup();
  const panel = await inspect(world.client);
  world.client.setData(getAccount, seven, data);
  await panel.pick('accounts/7');
  await panel.press('Data');
  await panel.field('data');
  /** The rows from `data` on. */
  const dataRows = () => panel.tree().slice(panel.tree().findLastIndex((row) => /^data\b/.test(row)));
  return { ...world, panel, dataRows, data: () => world.client.getState(getAccount, seven).data };
}

describe('the tree', () => {
  test('shows arguments, tags and data, and opens and closes', async () => {
    const { panel, dataRows } = await showing();
    expect(panel.tree()).toEqual([
      'arguments {path: {id: 7}}',
      expect.stringMatching(/^options /),
      'tags (1) ["account:7"]',
      'data {…}',
      '  name "Savings"',
      '  balance 100',
      '  cards (1) [{id: 1, isFrozen: false}]',
    ]);
    await panel.toggle('cards');
    await panel.toggle('0');
    await expect.poll(() => dataRows().slice(-3)).toEqual(['    0 {…}', '      id 1', '      isFrozen false']);
    await panel.toggle('data');
    await expect.poll(dataRows).toEqual(['data {name: "Savings", balance: 100, cards: (1) [{…}]}']);
  });

  test('follows the data, and keeps what is open', async () => {
    const { panel, client, dataRows } = await showing();
    await panel.toggle('cards');
    client.setData(getAccount, seven, { cards: ['new'] });
    await expect.poll(dataRows).toEqual(['data {…}', '  cards (1) […]', '    0 "new"']);
  });

  test("shows the options in force: a watcher's over the declared ones, over the defaults", async () => {
    const { panel, client } = await showing();
    await panel.toggle('options');
    const options = ['  staleTime 30000', '  timeout 30000', '  retry.limit 3', '  refetchOnFocus true'];
    await expect.poll(panel.tree).toEqual(expect.arrayContaining(options));
    client.watch(getAccount, seven, () => {}, { timeout: 500, retry: false, fetchOptions: { credentials: 'omit' } });
    await expect
      .poll(panel.tree)
      .toEqual(expect.arrayContaining(['  timeout 500', '  retry.limit 0', '  fetchOptions.credentials "omit"']));
  });

  test('shows a long list in ranges', async () => {
    const { panel, dataRows } = await showing(Array.from({ length: 20_050 }, (_, index) => index * 2));
    expect(dataRows()).toEqual(['data (20050) […]', '  [0 … 9999]', '  [10000 … 19999]', '  [20000 … 20049]']);
    await panel.toggle('[20000 … 20049]');
    await expect.poll(() => dataRows()[4]).toBe('    20000 40000');
  });

  test('shows values that are not JSON, and one that contains itself', async () => {
    const loop = new (class Loop {
      self: unknown = this;
    })();
    const { panel, dataRows } = await showing({
      id: 2n ** 60n,
      at: new Date(0),
      bytes: new Uint8Array(3),
      names: new Map([[1, new Set(['one'])]]),
      loop,
    });
    expect(dataRows().slice(1)).toEqual([
      '  id 1152921504606846976n',
      '  at Date(1970-01-01T00:00:00.000Z)',
      '  bytes Uint8Array(3 bytes)',
      '  names {1: (1) ["one"]}',
      '  loop {self: {self: {…}}}',
    ]);
    panel.find('one');
    await expect.poll(() => dataRows().at(-1)).toBe('      0 "one"');
  });

  test('shows a long text whole when it is selected, from the match on during a search', async () => {
    const text = `${'Once more. '.repeat(100)}The end.`;
    const { panel } = await showing({ text });
    const pane = () => panel.all('.tree pre')[0]?.textContent;
    await panel.toggle('text');
    await expect.poll(pane).toBe(text);
    panel.find('the end');
    await expect.poll(pane).toBe(`…${text.slice(-48)}`);
  });

  test('shows markup as text', async () => {
    const { panel, dataRows } = await showing({ '<b>': '<img src=x>' });
    expect([dataRows()[1], panel.all('.tree img, .tree b')]).toEqual(['  <b> "<img src=x>"', []]);
  });

  test('a search shows the way to each name and value that holds the text, and leaves the tree as it was', async () => {
    const rows = Array.from({ length: 2000 }, (_, id) => ({ id, note: id === 1234 ? 'Rent for May' : '' }));
    const { panel, dataRows } = await showing({ rows, rentDue: true });
    const before = dataRows();
    panel.find('RENT');
    await expect
      .poll(panel.tree)
      .toEqual([
        'data {rows: (2000) [{…}, {…}, {…}, {…}, {…}, {…}, …], rentDue: true}',
        expect.stringMatching(/^  rows /),
        '    1234 {id: 1234, note: "Rent for May"}',
        '      note "Rent for May"',
        '  rentDue true',
      ]);
    await panel.toggle('1234');
    await expect.poll(panel.tree).toHaveLength(4);
    panel.find('note');
    await expect.poll(panel.text).toContain('These are the first 500 matches.');
    panel.find('absent');
    await expect.poll(panel.text).toContain('Nothing matches the search.');
    panel.find('');
    await expect.poll(dataRows).toEqual(before);
  });
});

test('says how fresh the data is, and why it is stale', async () => {
  const { panel, client, clock, server } = await showing();
  const freshness = () => panel.facts()[1];
  await clock.advance(12_000);
  await expect.poll(freshness).toBe('fresh for 18 s more; arrived 12 s ago, from setData');
  await clock.advance(18_000);
  await expect.poll(freshness).toBe('stale: staleTime is 30 s; arrived 30 s ago, from setData');
  await client.invalidate('account:7');
  await expect.poll(freshness).toBe('stale: the app invalidated "account:7"; arrived 30 s ago, from setData');
  void client.prefetch(getAccount, seven);
  (await server.request(1)).reply({ reason: 'closed' }, 410);
  await panel.toggle('error');
  await expect.poll(panel.tree).toEqual(expect.arrayContaining(['  status 410', '  body {reason: "closed"}']));
});

describe('editing', () => {
  test('changes one value for the app, and nothing else', async () => {
    const { panel, data, server } = await showing();
    const { cards } = data();
    await panel.edit('balance', '-5');
    await expect.poll(data).toEqual({ ...account, balance: -5 });
    await panel.edit('name', '{"first": null}');
    await expect.poll(() => data().name).toEqual({ first: null });
    expect([data().cards === cards, server.requests]).toEqual([true, []]);
  });

  test('changes a list, and is recorded as an edit and not as an answer', async () => {
    const { panel, data } = await showing();
    await panel.edit('cards', '[]');
    await expect.poll(data).toEqual({ ...account, cards: [] });
    await expect.poll(() => panel.facts()[1]).toContain('and edited since');
    await panel.press('Log');
    await expect.poll(() => panel.rows().map((row) => row[3])).toEqual(['data was edited', 'data was set']);
  });

  test('changes data that is one value', async () => {
    const { panel, data } = await showing(1);
    await panel.edit('data', 'null');
    await expect.poll(data).toBe(null);
  });

  test('refuses what is not JSON, and Escape changes nothing', async () => {
    const { panel, data } = await showing();
    await panel.edit('name', 'no quotes');
    await expect.poll(() => panel.all('[role=alert]')[0]?.textContent).toContain('Type JSON');
    await panel.edit('balance', '1', 'Escape');
    await expect.poll(() => panel.all('.tree input')).toEqual([]);
    expect(data()).toEqual(account);
  });

  test('is not undone by an answer that was on its way, and skips a place that the answer lacks', async () => {
    const { panel, client, server, data, reported } = await showing({ balance: 1, card: { limit: 1 } });
    const answered = client.fetch(getAccount, seven, { staleTime: 0 });
    await panel.edit('balance', '2');
    await panel.toggle('card');
    await panel.edit('limit', '2');
    (await server.request(1)).reply({ balance: 3, name: 'new' });
    await answered;
    expect([data(), reported]).toEqual([{ balance: 2, name: 'new' }, []]);
  });

  test.each(['arguments', 'long', 'dated', 'guarded'])('says why %s cannot be edited', async (name) => {
    const long = Array.from({ length: 1001 }, () => 0);
    const { panel } = await showing({ long, dated: [new Date(0)], guarded: { password: 'hunter-two' } });
    await panel.toggle(name);
    fireEvent.dblClick(await panel.field(name));
    await expect.poll(panel.text).toContain("Only a query's data can be edited");
    expect(panel.all('.tree input')).toEqual([]);
  });
});

test("shows what each optimistic layer changes over the server's data, until an answer replaces it", async () => {
  const { panel, client, server, data } = await showing();
  const write = (route: 'POST pay' | 'POST cards', recipe: (draft: any) => unknown) =>
    client.mutate(
      mutation(route, { optimistic: (_, { patch }) => patch(getAccount, seven, (draft) => void recipe(draft)) }),
    );
  client.watch(getAccount, seven, () => {});
  const paid = write('POST pay', (draft) => (draft.balance -= 5));
  const payment = await server.request(1);
  const added = write('POST cards', (draft) => draft.cards.unshift({ id: 2 })).catch(() => {});
  const layers = () => panel.tree().slice(3, -2);
  await expect
    .poll(layers)
    .toEqual([
      'data with layers {name: "Savings", balance: 95, cards: (2) [{…}, {…}]}',
      'layer 2, POST cards #2, pending {…}',
      '  cards[0] {added: {id: 2}}',
      'layer 1, POST pay #1, pending {…}',
      '  balance {was: 100, now: 95}',
      'data {…}',
      '  name "Savings"',
    ]);

  await panel.edit('balance', '50');
  await expect.poll(() => data().balance).toBe(45);
  payment.reply({});
  await paid;
  (await server.request(2)).reply({}, 400);
  await added;
  await expect
    .poll(() => layers().slice(1, 3))
    .toEqual(['layer 1, POST pay #1, saved {…}', '  balance {was: 50, now: 45}']);
  (await server.request(3)).reply({ balance: 95 });
  await expect.poll(() => panel.tree().slice(3)).toEqual(['data {…}', '  balance 95']);
});

test('says so when the entry has gone, and when a trace is shown', async () => {
  const { panel } = await showing();
  const trace = await panel.save();
  await panel.press('Evict');
  await expect.poll(panel.text).toContain('This entry has left the cache.');
  panel.open(trace);
  await expect.poll(panel.text).toContain('A trace holds no cache.');
});
