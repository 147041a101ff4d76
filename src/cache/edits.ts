import { isPlainObject } from '../platform/plain.ts';
import { applyRecipe, type Recipe } from './recipe.ts';

/** An edit that was made while a request was under way, and that is to be applied to the answer too. */
export interface EditToReapply {
  readonly recipe: Recipe;
  /** Whether the edit added a row that its list had already, and so means to have such rows twice. */
  readonly repeatsRows?: boolean;
  /** Whether only rows with an `id` count as known. Two equal messages of a stream are two messages. */
  readonly needsIds?: boolean;
}

/** A row that a recipe has added to `list`. It is a repeat if the list had such a row before. */
interface AddedRow {
  list: unknown[];
  row: unknown;
  isRepeat: boolean;
}

export function noteEdit(recipe: Recipe, before: unknown, after: unknown): EditToReapply {
  return { recipe, repeatsRows: addedRows(before, after).some(({ isRepeat }) => isRepeat) };
}

/**
 * The answer with the edit on top. An app often adds a row that the server has too, so a row that the answer has
 * already is not added again. If that holds for all the rows that the edit adds, the whole edit is left out.
 */
export function reapply(answer: unknown, { recipe, repeatsRows, needsIds }: EditToReapply): unknown {
  const edited = applyRecipe(answer, recipe);
  const added = repeatsRows ? [] : addedRows(answer, edited);
  const repeats = added.filter(({ isRepeat, row }) => isRepeat && (!needsIds || idOf(row) !== undefined));
  if (repeats.length > 0 && repeats.length === added.length) return answer;
  // These lists are the recipe's own new ones, so they may be changed in place.
  for (const { list, row } of repeats) list.splice(list.lastIndexOf(row), 1);
  return edited;
}

/** Whether `after` has gained a row with an `id` that its list had already, or two with the same. */
export function repeatsAnId(before: unknown, after: unknown): boolean {
  const added = addedRows(before, after).filter(({ row }) => idOf(row) !== undefined);
  return added.some(({ isRepeat }) => isRepeat) || new Set(added.map(({ row }) => idOf(row))).size < added.length;
}

const isContainer = (value: unknown): value is Record<string, unknown> => Array.isArray(value) || isPlainObject(value);

function addedRows(before: unknown, after: unknown): AddedRow[] {
  if (before === after || !isContainer(before) || !isContainer(after)) return [];
  const added = Array.isArray(before) && Array.isArray(after) ? addedToList(before, after) : [];
  // A container that only has other contents, such as a page of a list, is no new row. The rows are further down.
  const isSameSize = Object.keys(before).length === Object.keys(after).length;
  if (added.length > 0 && (!isSameSize || added.some(({ row }) => idOf(row) !== undefined))) return added;
  return Object.keys(after).flatMap((name) => addedRows(before[name], after[name]));
}

function addedToList(before: unknown[], list: unknown[]): AddedRow[] {
  const unmatched = new Map<unknown, number>();
  for (const row of before) unmatched.set(identify(row), (unmatched.get(identify(row)) ?? 0) + 1);
  // The rows that the recipe has not touched are matched first, so that its own row is the one left over.
  const untouched = new Set(before);
  const rows = [...list.filter((row) => untouched.has(row)), ...list.filter((row) => !untouched.has(row))];

  return rows.flatMap((row) => {
    const count = unmatched.get(identify(row));
    if (count) unmatched.set(identify(row), count - 1);
    return count ? [] : { list, row, isRepeat: count === 0 };
  });
}

const idOf = (row: unknown): unknown => (row as { id?: unknown } | null | undefined)?.id;

/** Rows that have an `id` are the same if their ids are. Others must be equal as JSON. */
function identify(row: unknown): unknown {
  try {
    return idOf(row) ?? JSON.stringify(row);
  } catch {
    return row;
  }
}
