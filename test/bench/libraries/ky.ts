import ky from 'ky';
import type { Data } from '../work/library.ts';
import { createSampler } from '../work/sampler.ts';

function unsupported(): never {
  throw new Error('ky has no cache and no hooks. It takes part in the HTTP row only.');
}

export const sampler = createSampler(({ baseUrl }) => ({
  useItem: unsupported,
  createCache: () => ({
    provide: unsupported,
    load: (id) => ky.get(`${baseUrl}/items/${id}`).json<Data>(),
    invalidateAll: unsupported,
    dispose() {},
  }),
}));
