import { on, type Core } from '../client/core.ts';
import type { Entry } from '../client/entry.ts';
import type { Plugin } from '../client/options.ts';
import { digest } from '../endpoint/fingerprint.ts';
import { failure } from '../errors/request-error.ts';
import { schedule } from '../platform/clock.ts';
import type { KeyValueStorage } from '../platform/storage.ts';
import { openCacheFile, type CacheFile } from './cache-file.ts';
import { markingStale, toRow, without, type CacheRecord, type CacheRow } from './cache-rows.ts';
import { isSameOrigin } from './origin.ts';
import { seedingOf } from './seeds.ts';
import { callOf, isAffected, takeSnapshot } from './snapshot.ts';
import { checkStorage, defaultStorage } from './storage.ts';
import { followUsers, isRestoring } from './users.ts';

export interface PersistCacheOptions {
  /** Default: IndexedDB. Where there is none, as on a server, nothing is stored. */
  storage?: KeyValueStorage;
  /** Default: `wirechart.cache`. */
  storageKey?: string;
  /** The ms after its arrival for which an answer is kept. Default: a day. */
  maxAge?: number;
  /** How many characters are stored. The oldest answers give way. Default: 2 000 000. */
  maxSize?: number;
  /** Data that was stored under another version is dropped. Change it when the shape of your data does. */
  version?: string | number;
}

/** How long queries wait for the storage to be read. */
const longestRestore = 2000;

const isPersisted = ({ endpoint, settings }: Entry): boolean =>
  endpoint.kind === 'query' && settings.persist !== false && !settings.secret && settings.gcTime > 0;

const ownersOf = (core: Core, sessions: string[]): (string | null)[] =>
  sessions.map((name) => core.sessions.get(name)?.owner() ?? null);

const isOwn = (core: Core, { sessions, owners }: CacheRecord): boolean =>
  ownersOf(core, sessions).every((owner, index) => owner === owners[index]);

/** Makes the test for the records that hold the entry's data. */
function recordsOf(core: Core, entry: Entry): (record: CacheRecord) => boolean {
  const origin = seedingOf(core).origins.of(entry.endpoint);
  const call = callOf(entry);
  return (record) => record.call === call && isSameOrigin(record, origin);
}

/** Shows the stored answers: at the start, for a user who signs in, and when an entry is used again after `gcTime`. */
function restoreAnswers(core: Core, file: CacheFile): void {
  const { plant } = seedingOf(core);
  const areUsersKnown = (): boolean => ![...core.sessions.values()].some(isRestoring);
  let isRead = false;
  let isWaiting = true;

  function restore(records: CacheRecord[]): void {
    if (!areUsersKnown()) return;
    for (const record of records) {
      try {
        if (isOwn(core, record)) plant(record);
      } catch {
        core.report(failure(record.endpoint, 'parse', 'its stored data is damaged, and was dropped.'));
        file.edit(without(({ data }) => data === record.data));
      }
    }
  }

  function stopWaiting(): void {
    stopTimer();
    isWaiting = false;
    core.wake();
  }

  function restoreAll(): void {
    if (!isRead || !areUsersKnown()) return;
    restore(file.records());
    stopWaiting();
  }

  const stopTimer = schedule(core.clock, stopWaiting, longestRestore);
  core.holds.add((entry) => isWaiting && isPersisted(entry));
  on(core, 'disposed', stopTimer);
  on(core, 'created', (entry) => {
    if (isWaiting || !isPersisted(entry) || entry.updatedAt !== undefined) return;
    const records = file.records().filter(recordsOf(core, entry));
    restore(records.map((record) => ({ ...record, stale: true })));
  });
  followUsers(core, restoreAll);
  void file.save().then(() => {
    isRead = true;
    restoreAll();
  });
}

/** Stores each answer, and takes it back when it is invalidated, evicted or no longer the user's. */
function storeAnswers(core: Core, file: CacheFile, scope: string): void {
  const { origins } = seedingOf(core);
  const refused = new WeakSet<object>();
  let isResetting = false;

  on(core, 'settled', (entry, outcome) => {
    if (outcome !== 'succeeded' || !isPersisted(entry)) return;
    // The row is made later, when the entry and the user may have changed.
    const answered = { ...entry };
    const users = new Map([...core.sessions].map(([name, session]) => [name, session.owner()]));
    file.put(entry.key, (): CacheRow | undefined => {
      try {
        const snapshot = takeSnapshot(core, origins, answered);
        return toRow({ ...snapshot, scope, owners: snapshot.sessions.map((name) => users.get(name) ?? null) });
      } catch (error) {
        if (!refused.has(entry.endpoint)) core.report(error);
        refused.add(entry.endpoint);
        return undefined;
      }
    });
  });

  on(core, 'invalidated', (tags) => file.edit(markingStale((record) => !record.stale && isAffected(record, tags))));

  function followEviction(entry: Entry): void {
    if (entry.updatedAt !== undefined || !isPersisted(entry) || isResetting || core.disposed) return;
    file.edit(without(recordsOf(core, entry)));
  }
  on(core, 'removed', followEviction);
  on(core, 'changed', (entry, before) => before.updatedAt !== undefined && followEviction(entry));

  on(core, 'reset', (session) => {
    isResetting = true;
    core.sync.afterFlush(() => (isResetting = false));
    const user = session.owner();
    const isOthers = ({ sessions, owners }: CacheRecord): boolean =>
      sessions.some((name, index) => core.sessions.get(name) === session && owners[index] !== user);
    file.edit(without(isOthers));
  });
}

/** Keeps the answers of queries across reloads. Give it to `createClient` among its `plugins`. */
export function persistCache(options: PersistCacheOptions = {}): Plugin {
  const { storageKey: key = 'wirechart.cache', maxAge = 86_400_000, maxSize = 2_000_000, version = '' } = options;
  checkStorage('persistCache', options.storage);
  if (!(maxAge >= 0 && maxSize >= 0)) {
    throw new TypeError('persistCache: "maxAge" and "maxSize" must be numbers, zero or more.');
  }

  return {
    '~install'(core: Core) {
      const { storage = defaultStorage() } = options;
      if (!storage) return;
      // A base URL that is a function is part of each key already.
      const { baseUrl } = core.options;
      const scope = digest(`${version} ${typeof baseUrl === 'string' ? baseUrl : ''}`);
      const file = openCacheFile(core, storage, { key, scope, maxAge, maxSize });
      restoreAnswers(core, file);
      storeAnswers(core, file, scope);
    },
  };
}
