import type { Tags } from '../../endpoint/endpoint.ts';
import type { Args } from '../../endpoint/http-options.ts';
import { tagsFor, unknownTags, type Tag } from '../../endpoint/tags.ts';
import { planOf } from '../../sources/stream/plan.ts';
import type { Delivery } from '../../sources/stream/receive.ts';
import type { Entry, Host } from '../feature.ts';

interface Invalidator {
  opened(stream: Entry): void;
  heard(stream: Entry, deliveries: readonly Delivery[], skipped: readonly unknown[]): void;
}

/** Invalidates the tags that a stream's messages name. */
export function createInvalidator(host: Host): Invalidator {
  const invalidate = host.use(pacedInvalidation);
  const openedBefore = new WeakSet<Entry>();

  /** A message that never arrived may have named any tag, unless the stream always names the same. */
  function makeUpForGap(stream: Entry): void {
    const { invalidates = [] } = planOf(stream);
    invalidate(typeof invalidates === 'function' ? [unknownTags] : invalidates, stream);
  }

  return {
    opened(stream) {
      if (openedBefore.has(stream) || stream.state.attempt > 1) makeUpForGap(stream);
      openedBefore.add(stream);
    },
    heard(stream, deliveries, skipped) {
      const invalidates = planOf(stream).invalidates as Tags<Args, unknown> | undefined;
      if (!invalidates) return;
      const tagsOf = ({ message, info }: Delivery): readonly Tag[] => {
        const news = { args: stream.args, message, data: message, ...info };
        return host.guard(() => tagsFor(invalidates, news), stream) ?? [];
      };
      invalidate(deliveries.flatMap(tagsOf), stream);
      if (skipped.length > 0) makeUpForGap(stream);
    },
  };
}

/**
 * Invalidates tags or keys, but not while a refetch for the same one is on the wire: then it does so once more after
 * that. An invalidation restarts a request, so a busy stream would otherwise never let one finish.
 */
export function pacedInvalidation(host: Host): (subjects: readonly Tag[], stream: Entry) => void {
  /** For each subject, the entries whose refetch is on the wire. One that backs off holds nothing up. */
  const refetching = new Map<Tag, Set<Entry>>();
  const dueAgain = new Map<Tag, Entry>();

  function invalidate(subject: Tag, stream: Entry): void {
    const named: Entry[] = [];
    const detach = host.attach({ written: (entry, origin) => origin === 'invalidation' && named.push(entry) });
    void host.requests.invalidate(subject, { by: 'stream', entry: stream });
    detach();
    const loading = named.filter(({ state }) => state.status === 'loading');
    if (loading.length > 0) refetching.set(subject, new Set(loading));
  }

  function release(entry: Entry): void {
    for (const [subject, entries] of refetching) {
      if (!entries.delete(entry) || entries.size > 0) continue;
      refetching.delete(subject);
      const stream = dueAgain.get(subject);
      dueAgain.delete(subject);
      if (stream) host.store.afterFlush(() => invalidateAll([subject], stream));
    }
  }

  function invalidateAll(subjects: readonly Tag[], stream: Entry): void {
    for (const subject of new Set(subjects)) {
      if (refetching.has(subject)) dueAgain.set(subject, stream);
      else invalidate(subject, stream);
    }
  }

  host.attach({ changed: (entry) => entry.state.status === 'loading' || release(entry), removed: release });
  return invalidateAll;
}
