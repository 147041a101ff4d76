'use client';
import { useMemo, useSyncExternalStore } from 'react';
import {
  controlDurableWrites,
  selectDurableWrites,
  type DurableWrite,
  type DurableWriteControls,
} from '../features/durable-writes/index.ts';
import { useClient } from './provider.ts';
import { useSlice } from './use-slice.ts';

const subscribeToNothing = () => () => {};

/** The present user's stored writes, oldest first, with the functions that retry or discard one. */
export function useDurableWrites(): DurableWriteControls & { writes: readonly DurableWrite[] } {
  const client = useClient();
  const controls = useMemo(() => controlDurableWrites(client), [client]);
  const writes = useSlice((wirechart) => selectDurableWrites({ wirechart }));
  // A server knows of no stored writes, and the hydrating page must agree with it.
  const isStatic = useSyncExternalStore(
    subscribeToNothing,
    () => false,
    () => true,
  );
  return { ...controls, writes: isStatic ? [] : writes };
}
