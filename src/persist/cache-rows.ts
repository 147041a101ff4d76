import { digest } from '../endpoint/fingerprint.ts';
import { parseFields } from './fields.ts';
import { sizeOf, type Edit } from './ledger.ts';
import { isSnapshot, type Snapshot } from './snapshot.ts';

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
  (test: (record: CacheRecord) => boolean): Edit<CacheRow> =>
  (rows) =>
    rows.filter(({ record }) => !record || !test(record));

export const markingStale =
  (test: (record: CacheRecord) => boolean): Edit<CacheRow> =>
  (rows) =>
    rows.map((row) => (row.record && test(row.record) ? toRow({ ...row.record, stale: true }) : row));

/** Adds the rows, except where another tab has stored a later answer. */
export const adding =
  (added: readonly CacheRow[]): Edit<CacheRow> =>
  (rows) => {
    const latest = new Map<string, CacheRow>();
    for (const row of [...rows, ...added]) {
      const id = row.record ? identify(row.record) : row.line;
      if (timeOf(row) >= timeOf(latest.get(id))) latest.set(id, row);
    }
    return [...latest.values()];
  };

const timeOf = (row: CacheRow | undefined): number => row?.record?.updatedAt ?? -Infinity;

/** The latest rows that fit in `maxSize` characters. */
export function newestWithin(rows: readonly CacheRow[], maxSize: number): readonly CacheRow[] {
  if (sizeOf(rows) <= maxSize) return rows;
  let room = maxSize;
  return rows
    .toSorted((one, other) => timeOf(other) - timeOf(one))
    .filter((row) => sizeOf([row]) <= room && (room -= sizeOf([row])) >= 0);
}
