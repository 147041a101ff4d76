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
    invalidate(typeof invalidates === 'function' ? [unknownTags] : invalidates);
  }

  return {
    opened(stream) {
      if (openedBefore.has(stream)) makeUpForGap(stream);
      openedBefore.add(stream);
    },
    heard(stream, deliveries, skipped) {
      const invalidates = planOf(stream).invalidates as Tags<Args, unknown> | undefined;
      if (!invalidates) return;
      const tagsOf = ({ message, info }: Delivery): readonly Tag[] => {
        const news = { args: stream.args, message, data: message, ...info };
        return host.guard(() => tagsFor(invalidates, news), stream) ?? [];
      };
      invalidate(deliveries.flatMap(tagsOf));
      if (skipped.length > 0) makeUpForGap(stream);
    },
  };
}

/**
 * Invalidates tags or keys, but not while the refetch for the same one is under way: then it does so once more after
 * that refetch. An invalidation restarts a request, so a busy stream would otherwise never let one finish.
 */
export function pacedInvalidation({ requests, isDisposed }: Host): (subjects: readonly Tag[]) => void {
  const refetching = new Set<Tag>();
  const dueAgain = new Set<Tag>();

  async function invalidateUntilQuiet(subject: Tag): Promise<void> {
    refetching.add(subject);
    do await requests.invalidate(subject);
    while (dueAgain.delete(subject) && !isDisposed());
    refetching.delete(subject);
  }

  return (subjects) => {
    for (const subject of new Set(subjects)) {
      if (refetching.has(subject)) dueAgain.add(subject);
      else void invalidateUntilQuiet(subject);
    }
  };
}
