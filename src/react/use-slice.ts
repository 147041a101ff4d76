'use client';
import { useCallback, useSyncExternalStore } from 'react';
import { serverView } from '../features/server-view/index.ts';
import { anyKey } from '../store/listeners.ts';
import { emptySlice, type QueueState, type WirechartState } from '../store/slice.ts';
import { usePlace } from './provider.ts';

/** A part of the client's slice. `select` must give the same value for the same slice. */
export function useSlice<Value>(select: (slice: WirechartState, isStatic?: boolean) => Value): Value {
  const { host, handover } = usePlace();
  const { store } = host;
  const subscribe = useCallback((listener: () => void) => store.listen(anyKey, listener), [store]);
  const read = (): Value => select(store.slice());
  // Inside a boundary, the server's client may be one that all users share, so its state is not rendered.
  const readRendered = (): Value => select(handover ? emptySlice : host.use(serverView).slice(), true);
  return useSyncExternalStore(subscribe, read, readRendered);
}

const emptyQueue: QueueState = { length: 0, paused: false };

export function useQueue(name: string): QueueState {
  return useSlice(({ queues }) => (Object.hasOwn(queues, name) && queues[name]) || emptyQueue);
}
