import { create, keyResolver, windowedFiniteBatchScheduler } from '@yornaath/batshit';
import { getJson, type Item } from '../work/library.ts';
import { samplerOver } from './tanstack.ts';

/** With a batching library, set to wait for no more than the next task. */
export const sampler = samplerOver((baseUrl) => {
  const batcher = create({
    fetcher: (ids: number[]) => getJson(`${baseUrl}/items?id=${ids.join()}`) as Promise<Item[]>,
    resolver: keyResolver('id'),
    scheduler: windowedFiniteBatchScheduler({ windowMs: 0, maxBatchSize: 100 }),
  });
  return (id) => batcher.fetch(id) as Promise<Item>;
});
