'use client';
import { useState } from 'react';
import type { Mutation } from '../endpoint/endpoint.ts';
import { failure } from '../errors/request-error.ts';
import type { Host } from '../features/feature.ts';
import { isPending, type Status } from '../store/request-state.ts';
import { useHost } from './provider.ts';
import { stateOfCall } from './use-mutation.ts';
import { useSlice } from './use-slice.ts';

export interface PendingCall<Args = unknown> {
  /** The same for as long as the call lasts, and so fit for React's `key`. */
  key: string;
  args: Args;
  status: Status;
}

const none: readonly PendingCall[] = [];

/** Makes a function that lists the calls, and gives the same objects for what has not changed. */
function createLister(): (host: Host, mutation: Mutation) => readonly PendingCall[] {
  let last = none;
  return (host, mutation) => {
    const known = new Map(last.map((call) => [call.args, call]));
    const calls = [...host.requests.openCalls].flatMap((entry) => {
      const state = stateOfCall(host, entry);
      if (entry.endpoint !== mutation || !isPending(state)) return [];
      const { key, args } = entry;
      const call = known.get(args);
      return call?.status === state.status ? call : { key, args, status: state.status };
    });
    const isSame = calls.length === last.length && calls.every((call, index) => call === last[index]);
    return isSame ? last : (last = calls);
  };
}

/** The mutation's calls that are under way, oldest first, wherever in the app they were made. */
export function usePendingCalls<Args>(mutation: Mutation<Args>): readonly PendingCall<Args>[] {
  const host = useHost();
  const [list] = useState(createLister);
  if (mutation?.kind !== 'mutation') {
    throw failure(String(mutation?.name), 'request', 'usePendingCalls takes a mutation.');
  }
  return useSlice((_, isStatic) => (isStatic ? none : list(host, mutation))) as readonly PendingCall<Args>[];
}
