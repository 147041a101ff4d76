import type { Endpoint } from '../../endpoint/endpoint.ts';
import type { Entry, Host } from '../feature.ts';
import { callIn, isSameSignature, snapshots } from '../snapshots/index.ts';
import type { CacheRecord } from './rows.ts';

export function isPersisted({ requests }: Host, entry: Entry): boolean {
  const { endpoint, settings } = entry;
  if (endpoint.kind !== 'query' || settings.persist === false || settings.secret) return false;
  return requests.describe(entry).settings.gcTime > 0;
}

/** Makes the test for the records that hold the data of one entry of the query or, without a key, of any. */
export function recordsOf(host: Host, query: Endpoint, key?: string): (record: CacheRecord) => boolean {
  const signature = host.use(snapshots).signatures.of(query);
  const call = key === undefined ? undefined : callIn(key, query.name);
  return (record) => (call === undefined || record.call === call) && isSameSignature(record, signature);
}
