import type { Endpoint } from '../../endpoint/endpoint.ts';
import { failure } from '../../errors/request-error.ts';
import { schedule } from '../../platform/clock.ts';
import type { Host } from '../feature.ts';
import { snapshots } from '../snapshots/index.ts';
import { followUsers, isRestoring } from '../users/index.ts';
import type { CacheFile } from './file.ts';
import { without, type CacheRecord } from './rows.ts';
import { isPersisted, recordsOf } from './selection.ts';

/** How long queries wait for the storage to be read. */
const longestRestore = 2000;

/** Shows the stored answers: at the start, for a user who signs in, and when an entry is used again after `gcTime`. */
export function restoreAnswers(host: Host, file: CacheFile): void {
  const areUsersKnown = (): boolean => ![...host.sessions.values()].some(isRestoring);
  const isOwn = ({ sessions, owners }: CacheRecord): boolean =>
    sessions.every((name, index) => (host.sessions.get(name)?.owner() ?? null) === owners[index]);
  let isRead = false;
  let isWaiting = true;

  function restore(records: CacheRecord[]): void {
    if (!areUsersKnown()) return;
    for (const record of records) {
      try {
        if (isOwn(record)) host.use(snapshots).restore(record);
      } catch {
        host.report(failure(record.endpoint, 'parse', 'its stored data is damaged, and was dropped.'));
        file.edit(without(({ data }) => data === record.data));
      }
    }
  }

  function stopWaiting(): void {
    stopTimer();
    isWaiting = false;
    host.requests.wake();
  }

  function restoreAll(): void {
    if (!isRead || !areUsersKnown()) return;
    restore(file.records());
    stopWaiting();
  }

  const stopTimer = schedule(host.clock, stopWaiting, longestRestore);
  host.attach({
    holds: (entry) => isWaiting && isPersisted(host, entry),
    disposed: stopTimer,
    created(entry) {
      if (isWaiting || entry.updatedAt !== undefined || !isPersisted(host, entry)) return;
      const records = file.records().filter(recordsOf(host, entry.endpoint as Endpoint, entry.key));
      restore(records.map((record) => ({ ...record, stale: true })));
    },
  });
  followUsers(host, restoreAll);
  void file.save().then(() => {
    isRead = true;
    restoreAll();
  });
}
