import { configureStore } from '@reduxjs/toolkit';
import { createApi, fetchBaseQuery } from '@reduxjs/toolkit/query/react';
import { createElement, type ComponentProps } from 'react';
import { Provider } from 'react-redux';
import type { Data } from '../work/library.ts';
import { createSampler } from '../work/sampler.ts';

export const sampler = createSampler(({ baseUrl, tagged, prompt }) => {
  const api = createApi({
    baseQuery: fetchBaseQuery({ baseUrl }),
    tagTypes: ['Item'],
    keepUnusedDataFor: 300,
    endpoints: (build) => ({
      getItem: build.query<Data, number>({ query: (id) => `items/${id}`, providesTags: tagged ? ['Item'] : undefined }),
    }),
  });

  return {
    useItem: (id) => api.useGetItemQuery(id),
    createCache() {
      const store = configureStore({
        reducer: { [api.reducerPath]: api.reducer },
        middleware: (getDefault) => getDefault().concat(api.middleware),
        enhancers: (getDefault) => getDefault({ autoBatch: prompt ? { type: 'tick' } : true }),
      });
      return {
        provide: (children) => createElement(Provider, { store } as ComponentProps<typeof Provider>, children),
        load: (id) => store.dispatch(api.endpoints.getItem.initiate(id, { subscribe: false })).unwrap(),
        invalidateAll: () => store.dispatch(api.util.invalidateTags(['Item'])),
        dispose: () => void store.dispatch(api.util.resetApiState()),
      };
    },
  };
});
