import {
  notifyManager,
  QueryClient,
  QueryClientProvider,
  queryOptions,
  skipToken,
  useQuery,
  useQueryClient,
} from '@tanstack/react-query';
import { createParser } from 'eventsource-parser';
import { createElement, useEffect } from 'react';
import { getJson, type Data } from '../work/library.ts';
import { createSampler } from '../work/sampler.ts';
import { addTick, emptyBoard, type Board } from '../work/ticker.ts';

const boardOptions = queryOptions<Board>({ queryKey: ['board'], queryFn: skipToken });

async function followTicks(url: string, client: QueryClient): Promise<void> {
  const parser = createParser({
    onEvent: ({ data }) =>
      client.setQueryData(boardOptions.queryKey, (board = emptyBoard) => addTick(board, JSON.parse(data))),
  });
  const decoder = new TextDecoder();
  for await (const chunk of (await fetch(url)).body!) parser.feed(decoder.decode(chunk, { stream: true }));
}

function useBoard(url: string): Board {
  const client = useQueryClient();
  useEffect(() => void followTicks(url, client), [url, client]);
  return useQuery(boardOptions).data ?? emptyBoard;
}

export const samplerOver = (loaderFor: (baseUrl: string) => (id: number) => Promise<Data>) =>
  createSampler(({ baseUrl, prompt }) => {
    if (prompt) notifyManager.setScheduler((notify) => queueMicrotask(notify));
    const load = loaderFor(baseUrl);
    const itemOptions = (id: number) =>
      queryOptions({ queryKey: ['items', id], queryFn: () => load(id), staleTime: 300_000 });

    return {
      useBoard: () => useBoard(`${baseUrl}/ticks`),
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

export const sampler = samplerOver((baseUrl) => (id) => getJson(`${baseUrl}/items/${id}`));
