'use client';
import { useEffect, useRef, useSyncExternalStore } from 'react';
import { skipToken, type WithoutArgs } from '../endpoint/args.ts';
import type { Stream } from '../endpoint/endpoint.ts';
import type { ErrorData } from '../errors/request-error.ts';
import { useHost } from './provider.ts';
import { StreamObserver, type StreamResult, type UseStreamOptions } from './stream-observer.ts';
import type { HookArgs } from './use-query.ts';

/** The state of a stream, whose one connection all its watchers share. The component renders when a field that it read changes. */
export function useStream<Args, Data, Message, Command, Failure extends ErrorData = ErrorData>(
  stream: WithoutArgs<Args, Stream<Args, Data, Message, Command, Failure>>,
): StreamResult<Data, Command, Failure>;
/** The state of a stream, whose one connection all its watchers share. The component renders when a field that it read changes. */
export function useStream<Args, Data, Message, Command, Selected = Data, Failure extends ErrorData = ErrorData>(
  stream: Stream<Args, Data, Message, Command, Failure>,
  ...rest: HookArgs<Args, UseStreamOptions<Data, Message, Selected, Failure>>
): StreamResult<Selected, Command, Failure>;
export function useStream(stream: Stream, args?: unknown, given?: UseStreamOptions): StreamResult<unknown, unknown> {
  const host = useHost();
  const isSkipped = args === skipToken || !!given?.skip;
  const { select, onMessage, onSuccess, onError, skip: _, ...options } = given ?? {};
  const target = host.endpoints.resolveAs('stream', stream, isSkipped ? undefined : args, options);

  /* oxlint-disable react/refs -- the ref is a cache: a render that does not find its observer there makes one */
  const committed = useRef<StreamObserver>(undefined);
  const last = committed.current;
  const observer = last?.fits(host, target, isSkipped) ? last : new StreamObserver(host, target, isSkipped);
  useEffect(() => {
    (committed.current = observer).commit(target, { onMessage, onSuccess, onError });
  });
  return useSyncExternalStore(
    observer.subscribe,
    () => observer.read(select),
    () => observer.read(select, true),
  );
  /* oxlint-enable react/refs */
}
