import type { Failure } from '../../machines/job.ts';
import type { DataEvent } from '../../machines/request-events.ts';
import { joinTags, noTags, unknownTags, type Tag } from '../endpoint/tags.ts';
import { shareIfPossible } from '../platform/share.ts';
import type { Answer, Validators } from '../sources/source.ts';
import { noteEdit, reapply, type EditToReapply } from './edits.ts';
import { applyRecipe, type Recipe } from './recipe.ts';

/** An entry's data, and what is known about it. Each change makes a new one. */
export interface Content {
  /** Without optimistic layers. */
  readonly data: unknown;
  /** When the data arrived. Undefined exactly when the entry has no data. */
  readonly updatedAt: number | undefined;
  /** The clock's era at that time: see `Timeline`. */
  readonly era: number;
  /** Until this time the data counts as fresh whatever `staleTime` says, so that a hydrated page does not ask again. */
  readonly graceUntil: number;
  readonly isInvalidated: boolean;
  readonly isInvalidatedByWrite: boolean;
  /** Whether the last request failed, and the entry has not been invalidated since. */
  readonly hasFailed: boolean;
  readonly tags: readonly Tag[];
  /** Present while the data is exactly what the server sent. */
  readonly validators: Validators | undefined;
  /** The edits that were made during the request that is under way, and what the entry held before the first of them. */
  readonly toReapply: { readonly edits: readonly EditToReapply[]; readonly before: Answer } | undefined;
}

export const noContent: Content = {
  data: undefined,
  updatedAt: undefined,
  era: 0,
  graceUntil: 0,
  isInvalidated: false,
  isInvalidatedByWrite: false,
  hasFailed: false,
  tags: noTags,
  validators: undefined,
  toReapply: undefined,
};

/** The origins that a change can have, each with what it brings. */
interface Changes {
  /** An attempt has succeeded. */
  answer: Answer & { tags: readonly Tag[] };
  /** The app has given `setData` a whole value. */
  value: { data: unknown };
  /** The app has given `setData` a recipe. */
  edit: { recipe: Recipe };
  /** Messages of a stream have come for a live query. `data` is what their recipes have made of the entry's. */
  message: { data: unknown; edits: readonly EditToReapply[] };
  /** A stream has new data of its own. */
  streamed: { data: unknown };
  /** An earlier answer has come from storage or from a server-rendered page. */
  restored: Pick<Content, 'data' | 'graceUntil' | 'isInvalidated' | 'tags'> & { updatedAt: number };
  /** A write or the app has marked the entry as stale. request/changes.ts tells the charts, once all are marked. */
  invalidation: { byWrite: boolean };
  /** A request has failed. `tags` are those that it found out about all the same. */
  failure: { tags: readonly Tag[] };
  /** An attempt is going out that is to replace the edits so far, as that of `refetch()` is. */
  restart: object;
  /** `error` is what the entry's callers are told. */
  eviction: { error?: Failure };
  /** `error` says how the session ended. There is none if nobody was signed in before. */
  userChange: { error?: Failure };
}

export type Origin = keyof Changes;
export type Change<From extends Origin = Origin> = { [Each in From]: { origin: Each } & Changes[Each] }[From];

/** What a rule may ask about the entry that is being changed. */
export interface Circumstances {
  now: number;
  era: number;
  isRequestUnderWay: boolean;
  hasPendingLayers: boolean;
  /** The tags that the query `provides` for this data. */
  tagsOf(data: unknown): readonly Tag[];
  /** Reports a throw, and gives `undefined` for it. */
  guard<Result>(callback: () => Result): Result | undefined;
}

interface Rule<From extends Origin> {
  /** What the change does to the data and to its freshness. */
  apply(content: Content, change: Changes[From], circumstances: Circumstances): Content;
  /** Whether optimistic layers whose writes have succeeded are dropped, because the data under them is replaced. */
  dropsConfirmedLayers?: boolean;
  /** What the chart is told. The chart decides what that does to a request under way. */
  event?(change: Changes[From]): DataEvent;
}

/**
 * What each origin does to an entry.
 *
 * | Origin       | Freshness                              | A request under way                                      |
 * | ------------ | -------------------------------------- | -------------------------------------------------------- |
 * | answer       | renewed                                | ends; edits made meanwhile are applied to the answer     |
 * | value        | renewed, unless its refetch is due     | ends, unless it is the refetch of an invalidated entry   |
 * | edit         | unchanged                              | goes on                                                  |
 * | message      | unchanged                              | goes on, and they are applied to its answer too          |
 * | streamed     | renewed                                | goes on: it is the stream's connection                   |
 * | restored     | as old as the restored answer          | goes on, unless the data is fresh and nothing was sent   |
 * | invalidation | stale                                  | starts again, or stops until pending writes have settled |
 * | failure      | stale                                  | has ended                                                |
 * | restart      | unchanged                              | has just started, and the edits so far are not reapplied |
 * | eviction     | no data                                | is cancelled                                             |
 * | userChange   | no data                                | is cancelled, or starts again after a first sign-in      |
 */
export const origins: { [From in Origin]: Rule<From> } = {
  answer: {
    dropsConfirmedLayers: true,
    apply(content, { data, validators, tags }, circumstances) {
      const { now, era } = circumstances;
      const answered = { ...noContent, data, validators, tags, updatedAt: now, era };
      if (!content.toReapply) return answered;
      const edited = withEditsReapplied(content, data, circumstances);
      return { ...answered, data: edited, validators: undefined, tags: joinTags(tags, knownTags(content)) };
    },
  },

  value: {
    dropsConfirmedLayers: true,
    event: () => ({ type: 'DATA_SET' }),
    apply: (content, { data }, circumstances) => ({
      ...noContent,
      data: shareIfPossible(content.data, data),
      tags: joinTags(knownTags(content), circumstances.tagsOf(data)),
      updatedAt: circumstances.now,
      era: circumstances.era,
      // The app may have made the value from data that it had before the invalidation, so a refetch that is under
      // way, or put off for pending writes, is still wanted.
      isInvalidated: content.isInvalidated && (circumstances.isRequestUnderWay || circumstances.hasPendingLayers),
    }),
  },

  edit: {
    event: () => ({ type: 'EDITED' }),
    apply(content, { recipe }, circumstances) {
      const edited = applyRecipe(content.data, recipe);
      const edits = circumstances.isRequestUnderWay ? [noteEdit(recipe, content.data, edited)] : [];
      return withEdits(content, edited, edits, circumstances);
    },
  },

  message: {
    apply: (content, { data, edits }, circumstances) => withEdits(content, data, edits, circumstances),
  },

  streamed: {
    apply: (_, { data }, { now, era }) => ({ ...noContent, data, updatedAt: now, era }),
  },

  restored: {
    event: () => ({ type: 'RESTORED' }),
    apply: (content, { data, updatedAt, graceUntil, isInvalidated, tags }, circumstances) => ({
      ...noContent,
      data: withEditsReapplied(content, data, circumstances),
      updatedAt,
      graceUntil,
      era: circumstances.era,
      isInvalidated: isInvalidated || content.isInvalidated,
      tags: joinTags(knownTags(content), tags),
      toReapply: content.toReapply && { ...content.toReapply, before: { data } },
    }),
  },

  // The refetch starts after the edits so far, so they are not applied to its answer.
  invalidation: {
    apply: (content, { byWrite }) => ({
      ...content,
      isInvalidated: true,
      isInvalidatedByWrite: byWrite,
      hasFailed: false,
      toReapply: undefined,
    }),
  },

  restart: {
    apply: (content) => ({ ...content, toReapply: undefined }),
  },

  failure: {
    apply: (content, { tags }) => ({ ...content, hasFailed: true, tags: joinTags(content.tags, tags) }),
  },

  eviction: {
    dropsConfirmedLayers: true,
    event: ({ error }) => ({ type: 'EVICTED', error }),
    apply: ({ tags }) => ({ ...noContent, tags }),
  },

  userChange: {
    dropsConfirmedLayers: true,
    event: ({ error }) => (error ? { type: 'USER_CHANGED', error } : { type: 'SIGNED_IN' }),
    apply: ({ tags }) => ({ ...noContent, tags }),
  },
};

/** The content with `edited`, which `newEdits` have made of its data. */
function withEdits(
  content: Content,
  edited: unknown,
  newEdits: readonly EditToReapply[],
  circumstances: Circumstances,
): Content {
  const { now, era, isRequestUnderWay } = circumstances;
  const data = shareIfPossible(content.data, edited);
  const { edits = [], before = { data: content.data, validators: content.validators } } = content.toReapply ?? {};
  const toReapply = isRequestUnderWay ? { before, edits: [...edits, ...newEdits] } : undefined;
  if (data === undefined) return { ...content, toReapply };

  const tags = joinTags(knownTags(content), circumstances.tagsOf(data));
  if (content.updatedAt !== undefined) return { ...content, data, tags, toReapply, validators: undefined };
  // The recipe has made the entry's first data. If an answer is on its way, callers should still wait for it.
  return { ...noContent, data, tags, toReapply, updatedAt: now, era, isInvalidated: isRequestUnderWay };
}

function knownTags({ tags }: Content): readonly Tag[] {
  return tags.includes(unknownTags) ? tags.filter((tag) => tag !== unknownTags) : tags;
}

/** `data` with the edits that were made during the request on top. An edit that throws is reported and left out. */
function withEditsReapplied(content: Content, data: unknown, circumstances: Circumstances): unknown {
  let edited = data;
  for (const edit of content.toReapply?.edits ?? []) circumstances.guard(() => void (edited = reapply(edited, edit)));
  return shareIfPossible(content.data, edited);
}
