'use client';
import { useCallback, useSyncExternalStore } from 'react';
import { anyKey } from '../store/listeners.ts';
import type { QueueState, WirechartState } from '../store/slice.ts';
import { useHost } from './provider.ts';

/** A part of the client's slice. `select` must give the same value for the same slice. */
export function useSlice<Value>(select: (slice: WirechartState) => Value): Value {
  const { store } = useHost();
  const subscribe = useCallback((listener: () => void) => store.listen(anyKey, listener), [store]);
  const read = (): Value => select(store.slice());
  return useSyncExternalStore(subscribe, read, read);
}

const emptyQueue: QueueState = { length: 0, paused: false };

export function useQueue(name: string): QueueState {
  return useSlice(({ queues }) => (Object.hasOwn(queues, name) && queues[name]) || emptyQueue);
}
