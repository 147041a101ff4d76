'use client';
import { useEffect, useState } from 'react';
import { schedule } from '../platform/clock.ts';
import { useHost } from './provider.ts';

/** `value`, once it has stayed the same for `delay` ms. It is compared as arguments are, so it may be written inline. */
export function useDebounced<Value>(value: Value, delay: number): Value {
  const host = useHost();
  const print = host.endpoints.fingerprint({ body: value });
  const [settled, setSettled] = useState({ value, print });
  const isSettled = print === settled.print;

  useEffect(
    () => (isSettled ? undefined : schedule(host.clock, () => setSettled({ value, print }), delay)),
    // oxlint-disable-next-line react-hooks/exhaustive-deps -- the fingerprint stands for the value
    [host, print, isSettled, delay],
  );
  if (!(delay >= 0)) throw new RangeError('useDebounced: the delay must be a number of ms, from 0 to Infinity.');
  return settled.value;
}
