import { failure } from '../errors/request-error.ts';
import type { Arrival, Glimpse, Host } from '../features/feature.ts';
import { serverView } from '../features/server-view/index.ts';
import { isPending } from '../store/request-state.ts';
import type { Aim } from './aim.ts';
import { valueOf } from './derived.ts';

// What a hook knows of its entry before it has subscribed.

/** The entry as the server rendered it. Inside a `<HydrationBoundary>`, nothing but the boundary's data counts. */
export function renderedEntry(host: Host, { target, handover }: Aim, suspends: boolean): Glimpse | undefined {
  if (handover) return handover.rendered(target, suspends);
  const rendered = host.use(serverView).entry(target.key);
  // The server has waited for the answer of a hook that suspends, so the browser's own is the nearest to it.
  return suspends && rendered?.state.updatedAt === undefined ? host.cache.peek(target.key) : rendered;
}

/** The entry as it will be when the boundaries around the hook have been committed. */
export function upcomingEntry({ cache }: Host, { target, handover }: Aim): Glimpse | undefined {
  const cached = cache.peek(target.key);
  const handed = handover?.fresh(target);
  if (!handed || (cached?.updatedAt ?? -Infinity) >= (handed.state.updatedAt as number)) return cached;
  if (!cached || !isPending(cached.state)) return handed;
  return { ...handed, state: { ...cached.state, data: handed.state.data, updatedAt: handed.state.updatedAt } };
}

/** The hook's `initialData` with its age, if the entry could use it. */
export function initialDataFor({ cache, clock }: Host, { target, options }: Aim): Arrival['initial'] {
  const { key, args, settings } = target;
  if (options?.initialData === undefined || options.skip || settings.secret) return undefined;
  const data = cache.peek(key)?.updatedAt === undefined ? valueOf(options.initialData, args) : undefined;
  if (data === undefined) return undefined;
  const given = valueOf(options.initialDataUpdatedAt, args);
  if (given === undefined) return { data, updatedAt: clock.now(), isDated: false };
  if (typeof given === 'number' && !Number.isNaN(given)) {
    return { data, updatedAt: Math.min(given, clock.now()), isDated: true };
  }
  throw failure(target.endpoint.name, 'request', 'initialDataUpdatedAt must be a time in ms, as Date.now() gives.');
}
