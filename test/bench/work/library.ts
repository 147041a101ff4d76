import type { ReactElement } from 'react';
import type { Board } from './ticker.ts';

export interface Item {
  id: number;
  label: string;
}

export type Data = Item | Item[];

export interface Setup {
  /** Item 7 is at `${baseUrl}/items/7`. */
  baseUrl: string;
  /** Declares what `invalidateAll` needs, so that other rows do not pay for tags. */
  tagged?: boolean;
  /** Has Wirechart load items in batches, from `${baseUrl}/items?id=1,2`. */
  batches?: boolean;
  /**
   * Has a library that notifies React from a timer or a frame do so from a microtask, through its own option. With one
   * request at a time there is nothing to batch, and the row would time the wait and not the work.
   */
  prompt?: boolean;
}

/** One library's client or store, with nothing in it. Its answers stay fresh for the whole sample. */
export interface Cache {
  provide(children: ReactElement): ReactElement;
  /** Fetches an item into the cache, with nobody watching it. */
  load(id: number): Promise<Data | undefined>;
  invalidateAll(): unknown;
  dispose(): void;
}

export interface TextStorage {
  getItem(key: string): string | undefined;
  setItem(key: string, text: string): unknown;
  removeItem(key: string): unknown;
}

export interface Library {
  /** Stores all the writes in a paused queue, then sends them. Resolves when they are answered. */
  writeDurably?(this: void, storage: TextStorage, bodies: string[]): Promise<void>;
  /** The board, which follows the event stream at `${baseUrl}/ticks` while the component is mounted. */
  useBoard?(this: void): Board;
  useItem(this: void, id: number): { data: Data | undefined; refetch(this: void): unknown };
  createCache(): Cache;
}

/** The fetcher that TanStack Query and SWR leave to the app. */
export async function getJson(url: string): Promise<Data> {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} answered ${response.status}.`);
  return response.json();
}
