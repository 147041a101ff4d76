import { digest } from '../../endpoint/fingerprint.ts';
import { parseFields } from '../../platform/storage/fields.ts';

const format = 2;

/** Says which numbered storage items hold a write. It stays small, because neighbouring numbers form one run. */
export interface SlotIndex {
  /** Random, and new each time the index is made afresh, which is when numbers start from 0 again. */
  generation: string;
  /** The first and the last number of each run, in order. */
  runs: [number, number][];
  /** The number for the next write. Within a generation none is used twice. */
  next: number;
  /** How often a write has been changed in its slot, and in which slot last. That tells other tabs what to read again. */
  amendments: number;
  lastAmended?: number;
}

export const newIndex = (): SlotIndex => ({
  generation: Math.random().toString(36).slice(2),
  runs: [],
  next: 0,
  amendments: 0,
});

/** With no write left, nothing is stored. */
export function writeIndex(index: SlotIndex): string {
  if (index.runs.length === 0) return '';
  const fields = { format, ...index };
  return JSON.stringify({ ...fields, sum: digest(JSON.stringify(fields)) });
}

/** Gives nothing for an index that is damaged. Throws on a newer one, which must be left as it is. */
export function parseIndex(text: string): SlotIndex | undefined {
  if (!text) return newIndex();
  const { sum, ...fields } = parseFields(text);
  const { format: found, ...index } = fields;
  if (typeof found === 'number' && found > format) throw new Error('it holds writes of a newer version of the app');
  return sum === digest(JSON.stringify(fields)) ? (index as unknown as SlotIndex) : undefined;
}

export function slotsIn({ runs }: SlotIndex): number[] {
  return runs.flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, offset) => first + offset));
}

/** `slot` must be above all that the index has. */
export function addSlot(index: SlotIndex, slot: number): void {
  const lastRun = index.runs.at(-1);
  if (lastRun?.[1] === slot - 1) lastRun[1] = slot;
  else index.runs.push([slot, slot]);
  index.next = slot + 1;
}

export function removeSlot(index: SlotIndex, slot: number): void {
  index.runs = index.runs.flatMap(([first, last]): [number, number][] => {
    if (slot < first || slot > last) return [[first, last]];
    const halves: [number, number][] = [
      [first, slot - 1],
      [slot + 1, last],
    ];
    return halves.filter(([from, to]) => from <= to);
  });
}
