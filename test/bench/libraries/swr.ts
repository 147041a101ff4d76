import { createElement } from 'react';
import useSWR, { mutate, SWRConfig } from 'swr';
import { getJson } from '../work/library.ts';
import { createSampler } from '../work/sampler.ts';

export const sampler = createSampler(({ baseUrl }) => {
  const config = { fetcher: getJson, revalidateIfStale: false };
  const { cache } = SWRConfig.defaultValue;
  // Only the default cache can be filled from outside React. It remembers recent requests, so each sample has new keys.
  let generation = 0;
  const urlOf = (id: number) => `${baseUrl}/${generation}/items/${id}`;

  return {
    useItem(id) {
      const { data, mutate: refetch } = useSWR(urlOf(id));
      return { data, refetch };
    },
    createCache() {
      generation++;
      return {
        provide: (children) => createElement(SWRConfig, { value: config }, children),
        load: (id) => mutate(urlOf(id), getJson(urlOf(id)), { revalidate: false }),
        invalidateAll: () => mutate(() => true),
        dispose: () => Array.from(cache.keys()).forEach((key) => cache.delete(key)),
      };
    },
  };
});
