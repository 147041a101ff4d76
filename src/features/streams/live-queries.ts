import type { Stream } from '../../endpoint/endpoint.ts';
import type { Args } from '../../endpoint/http-options.ts';
import type { MessageInfo } from '../../endpoint/stream-options.ts';
import { refuseAsync } from '../../errors/reporter.ts';
import { schedule } from '../../platform/clock.ts';
import { mapLeaves } from '../../platform/plain.ts';
import type { Delivery } from '../../sources/stream/receive.ts';
import { applyRecipe, reapply, repeatsAnId, type Entry, type Feature } from '../feature.ts';
import { pacedInvalidation } from './invalidator.ts';
import { isStreaming, streams } from './streams.ts';

/** What `live()` makes. */
export interface LivePlan {
  stream: Stream;
  recipe(this: void, draft: unknown, message: unknown, info: MessageInfo): unknown;
  argsFor(this: void, args: Args): unknown;
}

/** A watched query's tie to its stream. */
interface Tie {
  readonly query: Entry;
  readonly stream: Entry;
  readonly plan: LivePlan;
  stopWatching(): void;
  /** Lets the query's attempt go on, while it waits for the stream to open. */
  release?: (() => void) | undefined;
}

/** How long a snapshot waits for its stream to open, in ms. After that it goes first, and is fetched again later. */
const longestWait = 1000;

/**
 * Keeps the data of each watched live query current. The rule is that a snapshot is complete only if it was asked for
 * while its stream was open, and the stream has had no gap since. Any other is fetched again once the stream is open.
 */
export const liveQueries: Feature = (host) => {
  const { cache, requests, endpoints } = host;
  const tieByQuery = new Map<Entry, Tie>();
  const tiesByStream = new Map<Entry, Set<Tie>>();

  function tie(query: Entry, plan: LivePlan): void {
    const target = endpoints.resolve(plan.stream, plan.argsFor(query.args), undefined, query.baseUrl);
    const { stop } = requests.watch(target, { listener: () => {} });
    const stream = cache.get(target.key) as Entry;
    const made = { query, stream, plan, stopWatching: stop };
    tieByQuery.set(query, made);
    tiesByStream.set(stream, (tiesByStream.get(stream) ?? new Set<Tie>()).add(made));
    cache.addSessions(query, stream.sessions);
    if (isStreaming(stream)) catchUp(made);
  }

  function untie(query: Entry): void {
    const known = tieByQuery.get(query);
    if (!known) return;
    const others = tiesByStream.get(known.stream);
    tieByQuery.delete(query);
    if (others?.delete(known) && others.size === 0) tiesByStream.delete(known.stream);
    known.stopWatching();
    known.release?.();
  }

  /** The stream is open from now on, and the query may lack what was sent before. */
  function catchUp({ query, stream, release }: Tie): void {
    if (release) release();
    else void requests.invalidate(query.key, { by: 'stream', entry: stream });
  }

  function waitForStream(waiting: Tie, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const cancelTimer = schedule(host.clock, release, longestWait);
      function release(): void {
        if (waiting.release === release) waiting.release = undefined;
        cancelTimer();
        resolve();
      }
      waiting.release = release;
      signal.addEventListener('abort', release);
    });
  }

  function refetch({ query, stream }: Tie): void {
    host.store.afterFlush(() => host.use(pacedInvalidation)([query.key], stream));
  }

  /** If a recipe throws, now or on a snapshot that is on its way, that is reported and the query is refetched. */
  function apply(tied: Tie, deliveries: readonly Delivery[]): void {
    const { query, plan } = tied;
    const recipes = deliveries.map((delivery) => recipeFor(plan, delivery, () => refetch(tied)));
    const edits = recipes.map((recipe) => ({ recipe, needsIds: true }));
    const together = applyAll(query.data, recipes);
    // A message can come after a snapshot that has its row. That is rare, and only then is each looked at by itself.
    const data = repeatsAnId(query.data, together) ? edits.reduce(reapply, query.data) : together;
    requests.write(query, { origin: 'message', data, edits });
  }

  host.use(streams).listen({
    opened: (stream) => tiesByStream.get(stream)?.forEach(catchUp),
    heard(stream, deliveries, skipped) {
      for (const each of tiesByStream.get(stream) ?? []) {
        if (deliveries.length > 0) host.guard(() => apply(each, deliveries), each.query);
        if (skipped.length > 0) refetch(each);
      }
    },
  });

  host.attach({
    watchersChanged(query) {
      const { settings } = query;
      if (requests.describe(query).watchers === 0) untie(query);
      else if (settings.live && !tieByQuery.has(query)) tie(query, settings.live as unknown as LivePlan);
    },
    changed(stream) {
      // The snapshot does not wait through a stream's backoff, or for one that has failed.
      if (stream.state.status === 'loading' || isStreaming(stream)) return;
      for (const { release } of tiesByStream.get(stream) ?? []) release?.();
    },
    removed: untie,
    async attempt(attempt, next) {
      const known = attempt.settings.live && tieByQuery.get(cache.get(attempt.key) as Entry);
      // Whatever refetches the query gives a stream that has failed another chance.
      if (known?.stream.state.status === 'error' && known.stream.settings.idempotent) {
        requests.command(known.stream, 'RESTART');
      }
      if (known?.stream.state.status === 'loading') await waitForStream(known, attempt.signal);
      return next(attempt);
    },
  });
};

type Recipe = (draft: unknown) => unknown;

/** One draft serves all the recipes. It is kept in a box, so that some may change it and others replace it. */
function applyAll(data: unknown, recipes: readonly Recipe[]): unknown {
  const edited = applyRecipe({ data }, (draft) => {
    const box = draft as { data: unknown };
    for (const recipe of recipes) {
      const result = recipe(box.data);
      if (result !== undefined) box.data = result;
    }
  });
  return (edited as { data: unknown }).data;
}

function recipeFor({ recipe }: LivePlan, { message, info }: Delivery, onThrow: () => void): Recipe {
  return (draft) => {
    // Before the first snapshot there is nothing to edit.
    if (draft === undefined) return undefined;
    try {
      // A copy, because a row that the recipe puts in the draft may be changed by the next.
      const result = recipe(
        draft,
        mapLeaves(message, (leaf) => leaf),
        info,
      );
      refuseAsync(result, 'the recipe of `live`');
      if (typeof draft !== 'object' || typeof result === 'object' || result === undefined) return result;
      throw new TypeError(`the recipe of \`live\` gave a ${typeof result}. After changing the draft, return nothing.`);
    } catch (thrown) {
      onThrow();
      throw thrown;
    }
  };
}
