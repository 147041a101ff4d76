'use client';
import { createElement, useEffect, useLayoutEffect, useMemo, type ReactElement, type ReactNode } from 'react';
import { createHandover, type HydrateOptions, type StreamedState } from '../features/hydration/index.ts';
import { onDevice } from '../platform/host.ts';
import { PlaceContext, usePlace } from './provider.ts';

export interface HydrationBoundaryProps extends HydrateOptions {
  /** What `dehydrate` gave on the server. */
  state?: string | StreamedState | null | undefined;
  children?: ReactNode;
}

/** Hands a server's answers to the hooks inside. On the server they reach this render alone, and never the client. */
export function HydrationBoundary({ state, freshFor, children }: HydrationBoundaryProps): ReactElement {
  const outer = usePlace();
  const place = useMemo(
    () => ({ ...outer, handover: createHandover(outer.host, state, freshFor, outer.handover) }),
    [outer, state, freshFor],
  );
  // A layout effect comes before the hooks inside subscribe. On a server none runs, and React 18 warns about this kind.
  const useEarlyEffect = onDevice() ? useLayoutEffect : useEffect;
  useEarlyEffect(() => place.handover.apply(), [place]);
  return createElement(PlaceContext.Provider, { value: place }, children);
}
