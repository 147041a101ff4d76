import { isPlainObject } from '../platform/plain.ts';
import { shareIfPossible } from '../platform/share.ts';
import { applyRecipe, type Recipe } from './recipe.ts';

/** An edit that was made while a request was under way, and that is to be applied to the answer too. */
export interface PendingEdit {
  readonly recipe: Recipe;
  /** Whether the edit added rows to a list, none of which the list had already. */
  readonly addedNewRows: boolean;
}

export function pendingEdit(recipe: Recipe, before: unknown, after: unknown): PendingEdit {
  const added = addedRows(before, after);
  // With no data to look at, nothing says that the edit means to repeat a row.
  return { recipe, addedNewRows: before === undefined || (added.length > 0 && added.every((row) => !row.isRepeat)) };
}

/**
 * The answer with the edit on top. An app often adds the row that it has just saved, while the refetch that will bring
 * the same row is under way. So an edit is left out if the answer already has every row that the edit adds.
 */
export function reapply(answer: unknown, { recipe, addedNewRows }: PendingEdit): unknown {
  const edited = applyRecipe(answer, recipe);
  const added = addedNewRows ? addedRows(answer, edited) : [];
  return added.length > 0 && added.every((row) => row.isRepeat) ? answer : edited;
}

/** For each row that a list in `after` has gained, whether the same list in `before` had such a row already. */
function addedRows(before: unknown, after: unknown): { isRepeat: boolean }[] {
  if (before === after) return [];
  if (Array.isArray(before) && Array.isArray(after) && after.length > before.length) {
    return withoutEach(after, before).map((row) => ({ isRepeat: before.some((other) => isSameRow(other, row)) }));
  }
  const isContainer = (value: unknown): value is Record<string, unknown> =>
    Array.isArray(value) || isPlainObject(value);
  if (!isContainer(before) || !isContainer(after)) return [];
  return Object.keys(after).flatMap((name) => addedRows(before[name], after[name]));
}

/** `rows`, less one occurrence for each of `others`. */
function withoutEach(rows: unknown[], others: unknown[]): unknown[] {
  const counts = new Map<unknown, number>();
  for (const other of others) counts.set(other, (counts.get(other) ?? 0) + 1);
  return rows.filter((row) => {
    const count = counts.get(row) ?? 0;
    counts.set(row, count - 1);
    return count <= 0;
  });
}

/** Rows that have an `id` are the same if their ids are. Others must be equal. */
function isSameRow(one: unknown, other: unknown): boolean {
  const idOf = (row: unknown): unknown => (row as { id?: unknown } | null | undefined)?.id;
  return idOf(one) === undefined ? shareIfPossible(one, other) === one : idOf(one) === idOf(other);
}
