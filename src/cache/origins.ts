import type { Failure } from '../../machines/job.ts';
import type { DataEvent } from '../../machines/request-events.ts';
import { joinTags, noTags, unknownTags, type Tag } from '../endpoint/tags.ts';
import { shareIfPossible } from '../platform/share.ts';
import type { Answer, Validators } from '../sources/source.ts';
import { pendingEdit, reapply, type PendingEdit } from './edits.ts';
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
  /** Whether the last request failed. */
  readonly hasFailed: boolean;
  readonly tags: readonly Tag[];
  /** Present while the data is exactly what the server sent. */
  readonly validators: Validators | undefined;
  /** The edits that were made during the request that is under way, and what the entry held before the first of them. */
  readonly pending: { readonly edits: readonly PendingEdit[]; readonly before: Answer } | undefined;
}

export const noContent: Content = {
  data: undefined,
  updatedAt: undefined,
  era: 0,
  graceUntil: 0,
  isInvalidated: false,
  hasFailed: false,
  tags: noTags,
  validators: undefined,
  pending: undefined,
};

/** The origins that a change can have, each with what it brings. */
interface Changes {
  /** An attempt has succeeded. */
  answer: Answer & { tags: readonly Tag[] };
  /** The app has given `setData` a whole value. */
  value: { data: unknown };
  /** The app has given `setData` a recipe. */
  edit: { recipe: Recipe };
  /** An earlier answer has come from storage or from a server-rendered page. */
  restored: Pick<Content, 'data' | 'graceUntil' | 'isInvalidated' | 'tags'> & { updatedAt: number };
  /** A write or the app has marked the entry as stale. Its chart is told once all such entries are marked. */
  invalidation: object;
  /** A request has failed. `tags` are those that it found out about all the same. */
  failure: { tags: readonly Tag[] };
  /** `refetch()` is starting the request again. */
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
 * | value        | renewed                                | ends, unless it is the refetch of an invalidated entry   |
 * | edit         | unchanged                              | goes on                                                  |
 * | restored     | as old as the restored answer          | goes on, unless the data is fresh and nothing was sent   |
 * | invalidation | stale                                  | starts again if an attempt has begun                     |
 * | failure      | stale                                  | has ended                                                |
 * | restart      | unchanged                              | starts again                                             |
 * | eviction     | no data                                | is cancelled                                             |
 * | userChange   | no data                                | is cancelled, or starts again after a first sign-in      |
 */
export const origins: { [From in Origin]: Rule<From> } = {
  answer: {
    dropsConfirmedLayers: true,
    apply(content, { data, validators, tags }, circumstances) {
      const { now, era } = circumstances;
      const answered = { ...noContent, data, validators, tags, updatedAt: now, era };
      if (!content.pending) return answered;
      const edited = withPendingEdits(content, data, circumstances);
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
      // The app may have made the value from data that it had before the invalidation, so the refetch still counts.
      isInvalidated: content.isInvalidated && circumstances.isRequestUnderWay,
    }),
  },

  edit: {
    event: () => ({ type: 'EDITED' }),
    apply(content, { recipe }, circumstances) {
      const { now, era, isRequestUnderWay } = circumstances;
      const data = shareIfPossible(content.data, applyRecipe(content.data, recipe));
      const { edits = [], before = { data: content.data, validators: content.validators } } = content.pending ?? {};
      const pending = isRequestUnderWay
        ? { before, edits: [...edits, pendingEdit(recipe, content.data, data)] }
        : undefined;
      if (data === undefined) return { ...content, pending };

      const tags = joinTags(knownTags(content), circumstances.tagsOf(data));
      if (content.updatedAt !== undefined) return { ...content, data, tags, pending, validators: undefined };
      // The recipe has made the entry's first data. If an answer is on its way, callers should still wait for it.
      return { ...noContent, data, tags, pending, updatedAt: now, era, isInvalidated: isRequestUnderWay };
    },
  },

  restored: {
    event: () => ({ type: 'RESTORED' }),
    apply: (content, { data, updatedAt, graceUntil, isInvalidated, tags }, circumstances) => ({
      ...noContent,
      data: withPendingEdits(content, data, circumstances),
      updatedAt,
      graceUntil,
      era: circumstances.era,
      isInvalidated: isInvalidated || content.isInvalidated,
      tags: joinTags(knownTags(content), tags),
      pending: content.pending && { ...content.pending, before: { data } },
    }),
  },

  // The next answer is newer than the edits so far, and replaces them as it would if no request had been under way.
  invalidation: {
    apply: (content) => ({ ...content, isInvalidated: true, pending: undefined }),
  },

  restart: {
    apply: (content) => ({ ...content, pending: undefined }),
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

function knownTags({ tags }: Content): readonly Tag[] {
  return tags.includes(unknownTags) ? tags.filter((tag) => tag !== unknownTags) : tags;
}

/** `data` with the entry's pending edits on top. An edit that throws is reported and left out. */
function withPendingEdits(content: Content, data: unknown, circumstances: Circumstances): unknown {
  let edited = data;
  for (const edit of content.pending?.edits ?? []) circumstances.guard(() => void (edited = reapply(edited, edit)));
  return shareIfPossible(content.data, edited);
}
