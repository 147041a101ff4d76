'use client';
import { useEffect, useMemo, useSyncExternalStore } from 'react';
import type { ArgsThen } from '../endpoint/args.ts';
import type { Abortable, Mutation } from '../endpoint/endpoint.ts';
import type { MutationOptions } from '../endpoint/options.ts';
import type { Promised, Thrown } from '../errors/declared.ts';
import { asPromise } from '../errors/outcome.ts';
import type { ErrorData, RequestError } from '../errors/request-error.ts';
import type { Call, Entry, Host } from '../features/feature.ts';
import { idleState, isPending, type PendingStatus, type RequestState, type StateIn } from '../store/request-state.ts';
import { readEntry } from '../store/table.ts';
import { mutationMounts } from './mounts.ts';
import { useHost } from './provider.ts';
import { errorToThrow, type ThrowOptions } from './throw-on-error.ts';
import { Tracker } from './tracker.ts';

/** They are called even if the component has gone: those of the hook first, and then those of the call. */
interface MutationCallbacks<Args, Data, Failure extends ErrorData = ErrorData> {
  /** Called once for each call that succeeds. */
  onSuccess?(this: void, data: Data, args: Args): void;
  /** Called once for each call that fails, unless it was cancelled. */
  onError?(this: void, error: Thrown<Failure>, args: Args): void;
  /** Called once for each call, after those two, however it ends. A cancelled call has an error of that kind. */
  onSettled?(this: void, data: Data | undefined, error: Thrown<Failure> | undefined, args: Args): void;
}

export interface UseMutationOptions<Args = unknown, Data = unknown, Failure extends ErrorData = ErrorData>
  extends MutationOptions, MutationCallbacks<Args, Data, Failure>, ThrowOptions {
  /** While a call is pending, another sends nothing and gets the promise of the first. */
  ignoreWhilePending?: boolean;
}

type CallOptions<Args = unknown, Data = unknown, Failure extends ErrorData = ErrorData> = MutationOptions &
  Abortable &
  MutationCallbacks<Args, Data, Failure>;

interface MutationControls<Args, Data, Failure extends ErrorData = ErrorData> {
  /** Runs the mutation. The promise may be ignored, since a failure is in the state too. */
  mutate(this: void, ...call: ArgsThen<Args, [options?: CallOptions<Args, Data, Failure>]>): Promised<Data, Failure>;
  /** Ends the wait for the latest call's next retry. */
  retryNow(this: void): void;
  /** Aborts the latest call. The server may have applied it already. */
  cancel(this: void): void;
  /** Goes back to `idle`. A pending call goes on unseen. */
  reset(this: void): void;
}

interface CallFlags<Args, Pending, Success, Error> {
  /** Those of the latest call. */
  args: Args;
  /** The latest call is under way. */
  isPending: Pending;
  /** For a mutation, the same as `isPending`. */
  isLoading: Pending;
  /** For a mutation, the same as `isPending`. */
  isFetching: Pending;
  /** The latest call has succeeded. */
  isSuccess: Success;
  /** The latest call has failed. */
  isError: Error;
}

/** It narrows on `status` and on the flags. */
export type MutationResult<Args, Data, Failure extends ErrorData = ErrorData> = MutationControls<Args, Data, Failure> &
  (
    | (StateIn<'idle' | 'polling', Data, Failure> & CallFlags<Args | undefined, false, false, false>)
    | (StateIn<PendingStatus, Data, Failure> & CallFlags<Args, true, false, false>)
    | (StateIn<'success', Data, Failure> & CallFlags<Args, false, true, false>)
    | (StateIn<'error', Data, Failure> & CallFlags<Args | undefined, false, false, true>)
  );

const withoutHookOptions: UseMutationOptions = {
  ignoreWhilePending: undefined,
  throwOnError: undefined,
  onSuccess: undefined,
  onError: undefined,
  onSettled: undefined,
};

/** A call's state as the hooks show it: one that has its answer is still `loading` while it awaits its refetches. */
export function stateOfCall({ requests }: Host, entry: Entry, state: RequestState = entry.state): RequestState {
  const isWaiting = state.status === 'success' && entry.settings.awaitRefetches && requests.openCalls.has(entry);
  return isWaiting ? { ...state, status: 'loading' } : state;
}

/** One component's calls of a mutation. It follows the latest. */
function observeMutation(host: Host, mutation: Mutation, options: UseMutationOptions) {
  const tracker = new Tracker<MutationResult<unknown, unknown>>();
  let latest: (Call & { args: unknown }) | undefined;
  /** The client's count of user changes when the latest call was made. */
  let userChanges = host.userChanges();
  let listener: (() => void) | undefined;
  let stop: (() => void) | undefined;

  function follow(call: typeof latest): void {
    stop?.();
    latest = call;
    stop = call && listener && host.requests.watchCall(call.entry, listener);
    listener?.();
  }

  function begin(args: unknown, callOptions: CallOptions): Promise<unknown> {
    const merged = { ...observer.options, ...callOptions, ...withoutHookOptions };
    try {
      const target = host.endpoints.resolveAs('mutation', mutation, args, merged);
      const call = host.requests.mutate(target, merged.signal);
      userChanges = host.userChanges();
      follow({ ...call, args: target.args });
      return call.outcome;
    } catch (thrown) {
      // A call that is refused has no state to show it in, and its promise may be ignored.
      if ((thrown as RequestError).kind !== 'cancelled') host.report(thrown);
      throw thrown;
    }
  }

  function callBack(own: CallOptions, args: unknown, data: unknown, error?: RequestError): void {
    const guard = (callback: () => unknown): unknown => host.guard(callback, { endpoint: mutation });
    for (const { onSuccess, onError, onSettled } of [observer.options, own]) {
      if (!error) guard(() => onSuccess?.(data, args));
      else if (error.kind !== 'cancelled') guard(() => onError?.(error, args));
      guard(() => onSettled?.(data, error, args));
    }
  }

  function mutate(args: unknown, given?: CallOptions): Promise<unknown> {
    const callOptions = given ?? {};
    if (observer.options.ignoreWhilePending && latest && isPending(stateOfCall(host, latest.entry))) {
      return latest.outcome;
    }
    const outcome = asPromise(mutation, () => begin(args, callOptions));
    outcome.then(
      (data) => callBack(callOptions, args, data),
      (error: RequestError) => callBack(callOptions, args, undefined, error),
    );
    // The callbacks have handled a rejection, so the app may ignore the promise.
    return outcome;
  }

  const controls: MutationControls<unknown, unknown> = {
    mutate,
    retryNow: () => latest && host.requests.command(latest.entry, 'RETRY_NOW'),
    cancel: () => latest && host.requests.command(latest.entry, 'CANCEL'),
    reset: () => follow(undefined),
  };

  const observer = {
    options,
    subscribe(this: void, given: () => void): () => void {
      listener = given;
      follow(latest);
      for (const onMount of host.use(mutationMounts)) onMount(mutation, mutate);
      return () => {
        listener = undefined;
        follow(latest);
      };
    },
    read(throwOptions: ThrowOptions): MutationResult<unknown, unknown> {
      const { entries } = host.store.slice();
      const isSameUser = userChanges === host.userChanges();
      // A hidden component does not watch its call, which is then dropped without a word if the user changes.
      if (!isSameUser && latest && !host.cache.get(latest.entry.key)) latest = undefined;
      // A new call and a new user both reach the store at the next flush, and React may render before that.
      const stored = latest && isSameUser ? readEntry(entries, latest.entry.key) : undefined;
      const state = latest ? stateOfCall(host, latest.entry, stored) : idleState;
      const thrown = errorToThrow(state, throwOptions);
      if (thrown) throw thrown;

      const isUnderWay = isPending(state);
      const isSuccess = state.status === 'success';
      return tracker.track({
        progress: undefined,
        ...state,
        // When a call loses its data to a change of user, its arguments go too.
        args: isSameUser || isUnderWay || isSuccess ? latest?.args : undefined,
        isPending: isUnderWay,
        isLoading: isUnderWay,
        isFetching: isUnderWay,
        isSuccess,
        isError: state.status === 'error',
        ...controls,
      } as MutationResult<unknown, unknown>);
    },
  };
  return observer;
}

/** A function that runs the mutation, and the state of its latest call. A call goes on if the component unmounts. */
export function useMutation<Args, Data, Failure extends ErrorData = ErrorData>(
  mutation: Mutation<Args, Data, Failure>,
  options?: UseMutationOptions<Args, Data, Failure>,
): MutationResult<Args, Data, Failure>;
export function useMutation(mutation: Mutation, options: UseMutationOptions = {}): unknown {
  const host = useHost();
  // oxlint-disable-next-line react-hooks/exhaustive-deps -- the effect below keeps the options current
  const observer = useMemo(() => observeMutation(host, mutation, options), [host, mutation]);
  useEffect(() => {
    // oxlint-disable-next-line react/immutability -- no render reads them
    observer.options = options;
  });
  const read = (): unknown => observer.read(options);
  return useSyncExternalStore(observer.subscribe, read, read);
}
