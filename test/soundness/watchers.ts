import { createElement } from 'react';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import type { Client } from 'wirechart';
import { useInfiniteQuery, useQuery, WirechartProvider } from 'wirechart/react';
import { queries, type Name } from './endpoints.ts';

/** What a watcher can be told to do about polling. A hook may move from any of these to any other. */
export const watcherOptions = {
  declared: () => ({}),
  quiet: () => ({ poll: false }),
  slow: () => ({ poll: { every: 20_000 } }),
  quick: () => ({ poll: { every: 2000 }, staleTime: 600_000 }),
  hidden: () => ({ poll: { every: 7000, whenHidden: true } }),
  varying: () => ({ poll: { every: ({ version = 0 }) => 3000 + version } }),
  done: () => ({ poll: { every: 2000, until: () => true } }),
  brief: () => ({ poll: { every: 2000, timeout: 3000 } }),
  skipped: () => ({ skip: true }),
};

export type OptionsName = keyof typeof watcherOptions;

export interface Watcher {
  name: Name;
  options: OptionsName;
  /** When it took on these options, in true time. */
  since: number;
  /** Someone has cancelled a request that it may have wanted. */
  mayLag: boolean;
  stop(): void;
  /** Only a hook has these two. */
  rerender?(): void;
  result?(): any;
}

export interface Callbacks {
  onState(state: any): void;
  onSuccess(data: any): void;
  onError(): void;
}

export function watchDirectly(client: Client, watcher: Omit<Watcher, 'stop'>, { onState, ...callbacks }: Callbacks) {
  const options = { ...watcherOptions[watcher.options](), ...callbacks };
  return Object.assign(watcher, { stop: client.watch(queries[watcher.name] as any, {}, onState, options as any) });
}

export function watchWithHook(client: Client, watcher: Omit<Watcher, 'stop'>, { onState, ...callbacks }: Callbacks) {
  const useEntry: any = watcher.name === 'list' ? useInfiniteQuery : useQuery;
  let result: any;
  function Reader() {
    // oxlint-disable-next-line react/globals -- the simulation calls the hook's functions from outside
    result = { ...useEntry(queries[watcher.name], {}, { ...watcherOptions[watcher.options](), ...callbacks }) };
    onState(result);
    return null;
  }
  const root = createRoot(window.document.createElement('div'));
  const rerender = () =>
    flushSync(() => root.render(createElement(WirechartProvider, { client }, createElement(Reader))));
  rerender();
  return Object.assign(watcher, { rerender, result: () => result, stop: () => root.unmount() });
}

/** The interval at which the watcher wants an endless poll, if it does. */
export function paceOf({ name, options }: Watcher): number | undefined {
  const paces: Partial<Record<OptionsName, number>> = { slow: 20_000, quick: 2000, hidden: 7000, varying: 30_000 };
  return options === 'declared' && name === 'polled' ? 10_000 : paces[options];
}
