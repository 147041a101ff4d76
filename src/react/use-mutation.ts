'use client';
import { useEffect, useMemo, useSyncExternalStore } from 'react';
import { cancel, retryNow } from '../client/controls.ts';
import { emit, type Core } from '../client/core.ts';
import { targetOf } from '../client/create-client.ts';
import { attemptCall, ignorable } from '../client/create-core.ts';
import { startMutation } from '../client/callers.ts';
import { observe } from '../client/watchers.ts';
import type { ArgsThen } from '../endpoint/args.ts';
import type { Abortable, Mutation } from '../endpoint/endpoint.ts';
import type { MutationOptions } from '../endpoint/options.ts';
import type { RequestError } from '../errors/request-error.ts';
import { idleState, isPending, type RequestState } from '../store/request-state.ts';
import { readEntry } from '../store/table.ts';
import { useCore } from './provider.ts';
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

type Call = ReturnType<typeof startMutation>;

/** One component's calls of a mutation. It follows the latest. */
function observeMutation(core: Core, mutation: Mutation, options: UseMutationOptions) {
  const track = createTracker<MutationResult<unknown, unknown>>();
  let latest: Call | undefined;
  let epoch = core.epoch;
  let listener: (() => void) | undefined;
  let stop: (() => void) | undefined;

  function follow(call: Call | undefined): void {
    stop?.();
    latest = call;
    stop = call && listener && observe(core, call.entry, { settings: call.entry.settings }, listener);
    listener?.();
  }

  function begin(args: unknown, merged: Abortable): Call {
    try {
      return startMutation(core, targetOf(core, 'mutation', mutation, args, merged), merged.signal);
    } catch (thrown) {
      // A call that is refused has no state to show it in, and its promise may be ignored.
      if ((thrown as RequestError).kind !== 'cancelled') core.report(thrown);
      throw thrown;
    }
  }

  function start(args: unknown, callOptions?: Abortable): Promise<unknown> {
    const { ignoreWhilePending, onSuccess: _, onError: __, ...shared } = observer.options;
    if (ignoreWhilePending && latest && isPending(latest.entry.state)) return latest.outcome;

    const call = begin(args, { ...shared, ...callOptions });
    call.outcome.then(
      (data) => core.guard(() => observer.options.onSuccess?.(data, args), call.entry),
      (error: RequestError) =>
        error.kind === 'cancelled' || core.guard(() => observer.options.onError?.(error, args), call.entry),
    );
    epoch = core.epoch;
    follow(call);
    return call.outcome;
  }

  const controls: MutationControls<unknown, unknown> = {
    mutate: (args, callOptions) => ignorable(attemptCall(mutation, () => start(args, callOptions))),
    retryNow: () => latest && retryNow(core, latest.entry),
    cancel: () => latest && cancel(core, latest.entry),
    reset: () => follow(undefined),
  };

  const observer = {
    options,
    subscribe(this: void, given: () => void): () => void {
      listener = given;
      follow(latest);
      emit(core, 'mounted', mutation, controls.mutate);
      return () => {
        listener = undefined;
        follow(latest);
      };
    },
    read(this: void): MutationResult<unknown, unknown> {
      const { entries } = core.sync.slice();
      // A hidden component does not watch its call, which is then dropped without a word if the user changes.
      if (epoch !== core.epoch && latest && !core.entries.has(latest.entry.key)) latest = undefined;
      // A call reaches the store at the next flush, and React may render before that.
      const state = latest ? (readEntry(entries, latest.entry.key) ?? latest.entry.state) : idleState;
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
  const core = useCore();
  // oxlint-disable-next-line react-hooks/exhaustive-deps -- the effect below keeps the options current
  const observer = useMemo(() => observeMutation(core, mutation, options), [core, mutation]);
  useEffect(() => {
    // oxlint-disable-next-line react/immutability -- no render reads them
    observer.options = options;
  });
  return useSyncExternalStore(observer.subscribe, observer.read, observer.read) as MutationResult<Args, Data>;
}
