import { digest } from '../../endpoint/fingerprint.ts';
import type { ErrorData } from '../../errors/request-error.ts';
import { parseFields } from '../../platform/storage/fields.ts';
import type { Edit } from '../../platform/storage/ledger.ts';
import type { PackedArgs } from './args.ts';

const format = 1;

/** Whose a write is. Every format keeps these two fields, so that any version knows whom to show a write to. */
export interface Ownership {
  session?: string | undefined;
  owner?: string | undefined;
}

export interface WriteRecord extends PackedArgs, Ownership {
  /** Also its `Idempotency-Key`. */
  id: string;
  endpoint: string;
  queue: string;
  createdAt: number;
  /** Only if the client's is a function, whose answer may be another by the time of the replay. */
  baseUrl?: string | undefined;
  /** Why it finally failed. */
  error?: ErrorData | undefined;
  /** Asks the tab that is sending it to stop and remove it. */
  isDiscarded?: boolean;
}

/** A line of the stored writes. One that cannot be read has a `fault` in place of a record, and is kept as it is. */
export interface WriteRow extends Ownership {
  line: string;
  id: string;
  record?: WriteRecord;
  fault?: string;
}

export function toRow(record: WriteRecord): WriteRow {
  const { id, session, owner } = record;
  const fields = { format, ...record };
  return { line: JSON.stringify({ ...fields, sum: digest(JSON.stringify(fields)) }), id, session, owner, record };
}

export function parseRow(line: string): WriteRow {
  const { sum, ...fields } = parseFields(line);
  const { format: found, ...record } = fields as unknown as WriteRecord & { format: unknown };
  const { id, session, owner } = record;
  if (found === format && sum === digest(JSON.stringify(fields))) return { line, id, session, owner, record };

  const isNewer = typeof found === 'number' && found > format;
  const fault = isNewer ? 'was stored by a newer version of the app' : 'is damaged';
  return { line, id: digest(line), session, owner, fault };
}

export const removing =
  (id: string): Edit<WriteRow> =>
  (rows) =>
    rows.filter((row) => row.id !== id);

export const amending =
  (id: string, fields: Partial<WriteRecord>): Edit<WriteRow> =>
  (rows) =>
    rows.map((row) => (row.id === id && row.record ? toRow({ ...row.record, ...fields }) : row));

/** Marks the write as failed, and stores it anew if the storage has been emptied since. */
export function failing(record: WriteRecord, error: ErrorData): Edit<WriteRow> {
  const { id } = record;
  return (rows) =>
    amending(id, { error: storable(error) })(rows.some((row) => row.id === id) ? rows : [...rows, toRow(record)]);
}

/** The error without a body or detail that is long, or is not JSON. */
function storable(error: ErrorData): ErrorData {
  try {
    if (JSON.stringify(error).length < 10_000) return error;
  } catch {}
  return { ...error, body: undefined, detail: undefined };
}
