'use client';
import { useEffect, useMemo, useSyncExternalStore } from 'react';
import type { ArgsThen } from '../endpoint/args.ts';
import type { Abortable, Mutation } from '../endpoint/endpoint.ts';
import type { MutationOptions } from '../endpoint/options.ts';
import { asPromise, ignorable } from '../errors/outcome.ts';
import type { RequestError } from '../errors/request-error.ts';
import type { Call, Host } from '../features/feature.ts';
import { idleState, isPending, type RequestState } from '../store/request-state.ts';
import { readEntry } from '../store/table.ts';
import { mutationMounts } from './mounts.ts';
import { useHost } from './provider.ts';
import { createTracker } from './tracker.ts';

export interface UseMutationOptions<Args = unknown, Data = unknown> extends MutationOptions {
  /** While a call is pending, another sends nothing and gets the promise of the first. */
  ignoreWhilePending?: boolean;
  /** Called once for each call that succeeds, even if the component has gone. */
  onSuccess?(this: void, data: Data, args: Args): void;
  /** Called once for each call that fails, unless it was cancelled. */
  onError?(this: void, error: RequestError, args: Args): void;
}

interface MutationControls<Args, Data> {
  /** Runs the mutation. The promise may be ignored, since a failure is in the state too. */
  mutate(this: void, ...call: ArgsThen<Args, [options?: MutationOptions & Abortable]>): Promise<Data>;
  /** Ends the wait for the latest call's next retry. */
  retryNow(this: void): void;
  /** Aborts the latest call. The server may have applied it already. */
  cancel(this: void): void;
  /** Goes back to `idle`. A pending call goes on unseen. */
  reset(this: void): void;
}

export type MutationResult<Args, Data> = RequestState<Data> & MutationControls<Args, Data>;

/** One component's calls of a mutation. It follows the latest. */
function observeMutation(host: Host, mutation: Mutation, options: UseMutationOptions) {
  const track = createTracker<MutationResult<unknown, unknown>>();
  let latest: Call | undefined;
  /** The client's count of user changes when the latest call was made. */
  let userChanges = host.userChanges();
  let listener: (() => void) | undefined;
  let stop: (() => void) | undefined;

  function follow(call: Call | undefined): void {
    stop?.();
    latest = call;
    stop = call && listener && host.requests.watchCall(call.entry, listener);
    listener?.();
  }

  function begin(args: unknown, merged: Abortable): Call {
    try {
      return host.requests.mutate(host.endpoints.resolveAs('mutation', mutation, args, merged), merged.signal);
    } catch (thrown) {
      // A call that is refused has no state to show it in, and its promise may be ignored.
      if ((thrown as RequestError).kind !== 'cancelled') host.report(thrown);
      throw thrown;
    }
  }

  function start(args: unknown, callOptions?: Abortable): Promise<unknown> {
    const { ignoreWhilePending, onSuccess: _, onError: __, ...shared } = observer.options;
    if (ignoreWhilePending && latest && isPending(latest.entry.state)) return latest.outcome;

    const call = begin(args, { ...shared, ...callOptions });
    call.outcome.then(
      (data) => host.guard(() => observer.options.onSuccess?.(data, args), call.entry),
      (error: RequestError) =>
        error.kind === 'cancelled' || host.guard(() => observer.options.onError?.(error, args), call.entry),
    );
    userChanges = host.userChanges();
    follow(call);
    return call.outcome;
  }

  const controls: MutationControls<unknown, unknown> = {
    mutate: (args, callOptions) => ignorable(asPromise(mutation, () => start(args, callOptions))),
    retryNow: () => latest && host.requests.command(latest.entry, 'RETRY_NOW'),
    cancel: () => latest && host.requests.command(latest.entry, 'CANCEL'),
    reset: () => follow(undefined),
  };

  const observer = {
    options,
    subscribe(this: void, given: () => void): () => void {
      listener = given;
      follow(latest);
      for (const onMount of host.use(mutationMounts)) onMount(mutation, controls.mutate);
      return () => {
        listener = undefined;
        follow(latest);
      };
    },
    read(this: void): MutationResult<unknown, unknown> {
      const { entries } = host.store.slice();
      const isSameUser = userChanges === host.userChanges();
      // A hidden component does not watch its call, which is then dropped without a word if the user changes.
      if (!isSameUser && latest && !host.cache.get(latest.entry.key)) latest = undefined;
      // A new call and a new user both reach the store at the next flush, and React may render before that.
      const stored = latest && isSameUser ? readEntry(entries, latest.entry.key) : undefined;
      const state = stored ?? latest?.entry.state ?? idleState;
      return track({ progress: undefined, ...state, ...controls });
    },
  };
  return observer;
}

/** A function that runs the mutation, and the state of its latest call. A call goes on if the component unmounts. */
export function useMutation<Args, Data>(
  mutation: Mutation<Args, Data>,
  options: UseMutationOptions<Args, Data> = {},
): MutationResult<Args, Data> {
  const host = useHost();
  // oxlint-disable-next-line react-hooks/exhaustive-deps -- the effect below keeps the options current
  const observer = useMemo(() => observeMutation(host, mutation, options), [host, mutation]);
  useEffect(() => {
    // oxlint-disable-next-line react/immutability -- no render reads them
    observer.options = options;
  });
  return useSyncExternalStore(observer.subscribe, observer.read, observer.read) as MutationResult<Args, Data>;
}
