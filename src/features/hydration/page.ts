import { parseFields } from '../../platform/storage/fields.ts';
import { isSnapshot, type Snapshot } from '../snapshots/index.ts';

// The text that carries a server's answers to the browser.

const format = 1;

/** How far ahead the server's clock may be before its times are replaced by ours, in ms. */
const toleratedSkew = 5000;

/** The ms that a page may take from the server to its hydration, with room for a clock that differs. */
const longestPageLoad = 60_000;

export const defaultFreshFor = 5000;

/** The answers in one such text. */
export interface Page {
  readonly snapshots: readonly Snapshot[];
  /** Why something was left out. */
  readonly faults: readonly string[];
}

/** Gives JSON that is safe inside a `<script>` element. */
export function writePage(entries: Snapshot[]): string {
  return JSON.stringify({ format, entries }).replaceAll(
    /[<>&\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function readPage(text: unknown): Page {
  const unreadable = (fault: string): Page => ({ snapshots: [], faults: [fault] });
  if (typeof text !== 'string') return unreadable('expected the text from dehydrate(), not parsed');
  const { format: found = format, entries } = parseFields(text);
  if (found !== format) return unreadable('the text has another format. Use one version of Wirechart on both sides');
  if (!Array.isArray(entries)) return unreadable('the text is damaged, or is not from dehydrate()');
  const faults = entries.filter((entry) => !isSnapshot(entry)).map(() => damagedEntry);
  return { snapshots: entries.filter(isSnapshot), faults };
}

export const damagedEntry = 'a damaged entry was left out';

/**
 * The answer's age by our clock, and until when it counts as fresh whatever `staleTime` says. Only an answer that was
 * fetched for this page load gets that grace. One from a page that was built or cached earlier is as old as it is.
 */
export function datesFor(
  { updatedAt }: Snapshot,
  now: number,
  freshFor: number,
): { updatedAt: number; graceUntil: number } {
  const isRecent = now - updatedAt <= freshFor + longestPageLoad;
  return { updatedAt: updatedAt > now + toleratedSkew ? now : updatedAt, graceUntil: isRecent ? now + freshFor : 0 };
}
