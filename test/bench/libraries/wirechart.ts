import { createElement } from 'react';
import { createClient, query, typed } from 'wirechart';
import { useQuery, WirechartProvider } from 'wirechart/react';
import type { Data } from '../work/library.ts';
import { createSampler } from '../work/sampler.ts';

export const sampler = createSampler(({ baseUrl, tagged }) => {
  const getItem = query('GET items/{id}', {
    response: typed<Data>(),
    staleTime: 300_000,
    provides: tagged ? ['items'] : undefined,
  });

  return {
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
