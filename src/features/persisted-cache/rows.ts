import { digest } from '../../endpoint/fingerprint.ts';
import { parseFields } from '../../platform/storage/fields.ts';
import { isSnapshot, type Snapshot } from '../snapshots/index.ts';

const format = 1;

export interface CacheRecord extends Snapshot {
  /** The app's `version` and base URL. */
  scope: string;
  /** Who was signed in to each of `sessions`. */
  owners: (string | null)[];
}

/** A line of the stored cache. It has no record if it is damaged or in another format. */
export interface CacheRow {
  line: string;
  record?: CacheRecord;
  isDamaged?: boolean;
}

export type Edit = (rows: readonly CacheRow[]) => readonly CacheRow[];

const sizeOf = (rows: readonly CacheRow[]): number => rows.reduce((size, { line }) => size + line.length + 1, 0);

/** The same for two records that answer one call for one user. */
export const identify = ({ endpoint, shape, code, call, owners }: CacheRecord): string =>
  JSON.stringify([endpoint, shape, code, call, owners]);

export function toRow(record: CacheRecord): CacheRow {
  return { line: JSON.stringify({ format, ...record, sum: digest(record.data) }), record };
}

export function parseRow(line: string): CacheRow {
  const { format: found, sum, ...fields } = parseFields(line);
  if (typeof found === 'number' && found !== format) return { line };
  const hasOwners = Array.isArray(fields.owners);
  return hasOwners && isSnapshot(fields) && sum === digest(fields.data)
    ? { line, record: fields as unknown as CacheRecord }
    : { line, isDamaged: true };
}

export const without =
  (test: (record: CacheRecord) => boolean): Edit =>
  (rows) =>
    rows.filter(({ record }) => !record || !test(record));

export const markingStale =
  (test: (record: CacheRecord) => boolean): Edit =>
  (rows) =>
    rows.map((row) => (row.record && test(row.record) ? toRow({ ...row.record, stale: true }) : row));

/** A new row, and the rows that this tab knew of when it got the row's data. */
export interface Addition {
  row: CacheRow;
  known: readonly CacheRow[];
}

/**
 * Adds the rows, except where another tab has stored a later answer since. A row that was known already is older
 * whatever its time says, because the clock may have been set back.
 */
export const adding =
  (additions: readonly Addition[]): Edit =>
  (rows) => {
    const idOf = (row: CacheRow): string => (row.record ? identify(row.record) : row.line);
    const latest = new Map(rows.map((row) => [idOf(row), row]));
    for (const { row, known } of additions) {
      const rival = latest.get(idOf(row));
      const isLater = timeOf(row) >= timeOf(rival);
      if (isLater || known.some((old) => idOf(old) === idOf(row) && timeOf(old) === timeOf(rival))) {
        latest.set(idOf(row), row);
      }
    }
    return [...latest.values()];
  };

const timeOf = (row: CacheRow | undefined): number => row?.record?.updatedAt ?? -Infinity;

/** The latest rows that fit in `maxSize` characters. */
export function newestWithin(rows: readonly CacheRow[], maxSize: number): readonly CacheRow[] {
  if (sizeOf(rows) <= maxSize) return rows;
  let room = maxSize;
  return rows
    .slice()
    .sort((one, other) => timeOf(other) - timeOf(one))
    .filter((row) => sizeOf([row]) <= room && (room -= sizeOf([row])) >= 0);
}
