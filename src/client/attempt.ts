import type { AttemptEvent } from '../../machines/job.ts';
import { toRequestError } from '../errors/request-error.ts';
import type { Validators } from '../sources/http/call.ts';
import { getAnswer, type Given } from './answer.ts';
import type { Core } from './core.ts';
import { dropConfirmedLayers, type Entry, type Live, type Tag } from './entry.ts';
import { noteThrown } from './failures.ts';
import { tagsFor, tagsWithoutAnswer } from './tags.ts';

/** Makes `data` the entry's answer. Send `ANSWERED` next. */
export function keepAnswer(core: Core, entry: Entry, live: Live, data: unknown, validators?: Validators): void {
  entry.data = data;
  entry.updatedAt = core.clock.now();
  entry.stale = false;
  entry.validators = validators;
  dropConfirmedLayers(entry);
  live.answered = true;
  live.scratch = {};
}

/** The chart's `attempt` actor. */
export function startAttempt(
  core: Core,
  entry: Entry,
  live: Live,
  attempt: number,
  tell: (event: AttemptEvent) => void,
): () => void {
  const { endpoint, settings } = entry;
  const controller = (live.attempt = new AbortController());
  const { signal } = controller;
  const begunAt = core.invalidations.count;

  const isOutdated = (tags: readonly Tag[]): boolean =>
    tags.some((tag) => (core.invalidations.at.get(tag) ?? 0) > begunAt);

  async function run(): Promise<void> {
    const tags = new Set<Tag>();
    let ticket;
    try {
      ticket = settings.session?.ticket(endpoint.name, settings.whenSignedOut);
      const onProgress: Given['onProgress'] = (progress) => tell({ type: 'PROGRESS', progress });
      const { data, validators } = await getAnswer(core, entry, live, tags, {
        attempt,
        signal,
        onProgress,
        authorize: ticket?.authorize,
      });
      if (signal.aborted) return;

      if (endpoint.kind === 'query') {
        const provided = tagsFor({ args: entry.args, data }, settings.provides);
        const all = tags.size > 0 ? [...provided, ...tags] : provided;
        if (isOutdated(all)) return tell({ type: 'OUTDATED' });
        entry.tags = all.length > 0 ? all : undefined;
      }
      // There is nothing left to abort, and a streamed download is still being read.
      live.attempt = undefined;
      keepAnswer(core, entry, live, data, validators);
      tell({ type: 'ANSWERED' });
    } catch (thrown) {
      if (signal.aborted) return;
      const raw = toRequestError(endpoint.name, thrown);
      let { error, tokenRejected } = ticket?.review(raw) ?? { error: raw, tokenRejected: false };
      // A call outside a session, such as its refresh, can have its tokens echoed too.
      for (const session of core.sessions.values()) error = session.scrub(error);
      // The review can end the session, which cancels this request.
      if (signal.aborted) return;
      live.rejected = tokenRejected ? ticket : undefined;
      if (endpoint.kind === 'query') entry.tags = [...new Set([...tagsWithoutAnswer(entry), ...tags])];
      tell({ type: 'FAILED', error: noteThrown(entry, error), tokenRejected });
    }
  }

  void run();
  return () => {
    if (live.attempt !== controller) return;
    live.left = controller;
    live.attempt = undefined;
  };
}
