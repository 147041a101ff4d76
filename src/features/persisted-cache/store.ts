import type { Endpoint } from '../../endpoint/endpoint.ts';
import type { Entry, Host, Origin } from '../feature.ts';
import { isAffected, snapshots } from '../snapshots/index.ts';
import type { CacheFile } from './file.ts';
import { markingStale, toRow, without, type CacheRecord, type CacheRow } from './rows.ts';
import { isPersisted, recordsOf } from './selection.ts';

const originsOfNewData: readonly Origin[] = ['answer', 'value', 'edit'];

/** Stores each entry's data, and takes it back when it is invalidated, evicted or no longer the user's. */
export function storeAnswers(host: Host, file: CacheFile, scope: string): void {
  const { capture, signatures } = host.use(snapshots);
  /** Endpoints whose data cannot be stored. Each is reported once. */
  const refused = new WeakSet<object>();

  function store(entry: Entry): void {
    // The row is made later, when the entry and the user may have changed.
    const toSnapshot = capture(entry);
    const owners = entry.sessions.map((name) => host.sessions.get(name)?.owner() ?? null);
    file.put(entry.key, (): CacheRow | undefined => {
      try {
        return toRow({ ...toSnapshot(), scope, owners });
      } catch (error) {
        if (!refused.has(entry.endpoint)) host.report(error);
        refused.add(entry.endpoint);
        return undefined;
      }
    });
  }

  host.attach({
    written(entry, origin) {
      if (!originsOfNewData.includes(origin) || entry.updatedAt === undefined || !isPersisted(host, entry)) return;
      const endpoint = entry.endpoint as Endpoint;
      if (signatures.isReplaced(endpoint)) return;
      // The app knows the stored data to be wrong, so a reload before the next write must not take it as fresh.
      if (origin !== 'answer') file.outdate(recordsOf(host, endpoint, entry.key));
      store(entry);
    },
    invalidated: (subjects) => file.edit(markingStale((record) => !record.stale && isAffected(record, subjects))),
    evicted: (query, key) => file.edit(without(recordsOf(host, query as Endpoint, key))),
    userLeaving(session) {
      const user = host.sessions.get(session)?.owner();
      const isAnotherUsers = ({ sessions, owners }: CacheRecord): boolean =>
        sessions.some((name, index) => name === session && owners[index] !== user);
      file.edit(without(isAnotherUsers));
    },
  });
}
