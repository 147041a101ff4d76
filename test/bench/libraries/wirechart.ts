import { createElement } from 'react';
import { batched, createClient, durableWrites, mutation, query, selectDurableWrites, stream, typed } from 'wirechart';
import { useQuery, useStream, WirechartProvider } from 'wirechart/react';
import { nextTask } from '../work/backend.ts';
import type { Data, Item, TextStorage } from '../work/library.ts';
import { createSampler } from '../work/sampler.ts';
import { addTick, emptyBoard, type Tick } from '../work/ticker.ts';

const ticks = stream('GET ticks', { message: typed<Tick>(), initial: emptyBoard, reduce: addTick });
const listItems = query('GET items', { response: typed<Item[]>(), listStyle: 'comma' });
const addNote = mutation('POST items/0', { durable: true });

async function writeDurably(baseUrl: string, storage: TextStorage, bodies: string[]): Promise<void> {
  const client = createClient({ baseUrl, plugins: [durableWrites({ storage, mutations: [addNote] })] });
  const stored = (): number => selectDurableWrites(client.store.getState()).length;

  client.pauseQueue('durable');
  // One at a time, as a user makes them. Writes of one task would be stored together.
  const answers = [];
  for (const body of bodies) {
    answers.push(client.mutate(addNote, { body }));
    while (stored() < answers.length) await nextTask();
  }
  client.resumeQueue('durable');
  await Promise.all(answers);
  while (stored() > 0) await nextTask();
  client.dispose();
}

export const sampler = createSampler(({ baseUrl, tagged, batches }) => {
  const getItem = query('GET items/{id}', {
    response: typed<Data>(),
    staleTime: 300_000,
    provides: tagged ? ['items'] : undefined,
    batch: batches
      ? batched(listItems, {
          args: (calls) => ({ query: { id: calls.map(({ path }) => path.id) } }),
          pick: (items, { path }) => items.find(({ id }) => id === path.id),
        })
      : undefined,
  });

  return {
    writeDurably: (storage, bodies) => writeDurably(baseUrl, storage, bodies),
    useBoard: () => useStream(ticks).data,
    useItem: (id) => useQuery(getItem, { path: { id } }),
    createCache() {
      const client = createClient({ baseUrl });
      return {
        provide: (children) => createElement(WirechartProvider, { client }, children),
        load: (id) => client.fetch(getItem, { path: { id } }),
        invalidateAll: () => client.invalidate('items'),
        dispose: () => client.dispose(),
      };
    },
  };
});
