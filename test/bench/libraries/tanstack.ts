import { notifyManager, QueryClient, QueryClientProvider, queryOptions, useQuery } from '@tanstack/react-query';
import { createElement } from 'react';
import { getJson, type Data } from '../work/library.ts';
import { createSampler } from '../work/sampler.ts';

export const samplerOver = (load: (url: string) => Promise<Data>) =>
  createSampler(({ baseUrl, prompt }) => {
    if (prompt) notifyManager.setScheduler((notify) => queueMicrotask(notify));
    const itemOptions = (id: number) =>
      queryOptions({ queryKey: ['items', id], queryFn: () => load(`${baseUrl}/items/${id}`), staleTime: 300_000 });

    return {
      useItem: (id) => useQuery(itemOptions(id)),
      createCache() {
        const client = new QueryClient();
        return {
          provide: (children) => createElement(QueryClientProvider, { client }, children),
          load: (id) => client.fetchQuery(itemOptions(id)),
          invalidateAll: () => client.invalidateQueries({ queryKey: ['items'] }),
          dispose: () => client.clear(),
        };
      },
    };
  });

export const sampler = samplerOver(getJson);
