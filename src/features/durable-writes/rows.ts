import { digest } from '../../endpoint/fingerprint.ts';
import type { MutationOptions } from '../../endpoint/options.ts';
import type { ErrorData } from '../../errors/request-error.ts';
import { parseFields } from '../../platform/storage/fields.ts';
import type { PackedArgs } from './args.ts';

/** Format 1 kept all writes in one item, and a record had no `options`. See log.ts. */
export type Format = 1 | 2;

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
  /** Those of the call's own options that a replay must have too. */
  options?: MutationOptions | undefined;
  /** Why it finally failed. */
  error?: ErrorData | undefined;
  /** Asks the tab that is sending it to stop and remove it. */
  isDiscarded?: boolean;
}

/** One stored write. One that cannot be read has a `fault` in place of a record, and is kept as it is. */
export interface WriteRow extends Ownership {
  line: string;
  id: string;
  record?: WriteRecord;
  fault?: string;
}

/** Gives what is to be stored in place of a write. `undefined` stands for none, on either side. */
export type Edit = (row: WriteRow | undefined) => WriteRow | undefined;

export function toRow(record: WriteRecord, format: Format = 2): WriteRow {
  const { id, session, owner } = record;
  const fields = { format, ...record };
  return { line: JSON.stringify({ ...fields, sum: digest(JSON.stringify(fields)) }), id, session, owner, record };
}

export function parseRow(line: string, format: Format): WriteRow {
  const { sum, ...fields } = parseFields(line);
  const { format: found, ...record } = fields as unknown as WriteRecord & { format: unknown };
  const { id, session, owner } = record;
  if (found === format && sum === digest(JSON.stringify(fields))) return { line, id, session, owner, record };

  const isNewer = typeof found === 'number' && found > format;
  const fault = isNewer ? 'was stored by a newer version of the app' : 'is damaged';
  return { line, id: digest(line), session, owner, fault };
}

export const removing: Edit = () => undefined;

export const amending =
  (fields: Partial<WriteRecord>): Edit =>
  (row) =>
    row?.record ? toRow({ ...row.record, ...fields }) : row;

/** Marks the write as failed. Given its `record`, it is stored anew if the storage has been emptied meanwhile. */
export function failing(error: ErrorData, record?: WriteRecord): Edit {
  return (row) => amending({ error: storable(error) })(row ?? (record && toRow(record)));
}

/** The error without a body or detail that is long, or is not JSON. */
function storable(error: ErrorData): ErrorData {
  try {
    if (JSON.stringify(error).length < 10_000) return error;
  } catch {}
  return { ...error, body: undefined, detail: undefined };
}
