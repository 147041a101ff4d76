import type { Definition } from '../../endpoint/endpoint.ts';
import { messageOf } from '../../errors/request-error.ts';
import { schedule } from '../../platform/clock.ts';
import { webLocks } from '../../platform/locks.ts';
import type { KeyValueStorage } from '../../platform/storage/key-value.ts';
import { createTransactions, StorageTimeout } from '../../platform/storage/transactions.ts';
import { watchTabs } from '../../platform/tabs.ts';
import type { Feature, Host } from '../feature.ts';
import { followUsers } from '../users/index.ts';
import { createClaims, type Claims } from './claims.ts';
import { openWriteLog, type Changed } from './log.ts';
import type { Edit, WriteRow } from './rows.ts';
import { Sendings } from './sendings.ts';

/** `unread` until the first use of the storage is over. After that, how the last use went. */
export type StorageState = 'unread' | 'working' | 'failing' | 'hanging';

/** The stored writes as one client sees them, and the state that the parts of `durableWrites` share. */
export interface Outbox {
  readonly host: Host;
  readonly mutations: ReadonlyMap<string, Definition>;
  readonly claims: Claims;
  readonly sendings: Sendings;
  storageState(): StorageState;
  /** The present users' writes, oldest first. */
  rows(this: void): Iterable<WriteRow>;
  row(this: void, id: string): WriteRow | undefined;
  /** A number that is lower for an older write. */
  position(id: string): number;
  /** Calls back after each use of the storage and each change of user. */
  onChange(listener: (changed: Changed) => void): void;
  /** Has the listeners look at these writes again. */
  announce(this: void, changed: Changed): void;
  /** Stores the edit, and tells the other tabs. It is given the size of all other writes. Rejects if the storage fails. */
  save(id: string, edit: (row: WriteRow | undefined, size: number) => WriteRow | undefined): Promise<void>;
  /** Reads the storage afresh. It reports a failure, and resolves with whether it worked. */
  refresh(this: void): Promise<boolean>;
  /** Shows the edit at once, and gives up the write's claim once the edit is stored, however many tries that takes. */
  conclude(id: string, edit: Edit): void;
}

/** Where the functions that an app calls with a client find its outbox. */
export const installedOutbox: Feature<{ outbox?: Outbox }> = () => ({});

/** How long after a failure the storage is tried again, unless a write, focus or a reconnect comes first. */
const storageRetryDelay = 30_000;

export function openOutbox(host: Host, storage: KeyValueStorage, key: string, mutations: Outbox['mutations']): Outbox {
  const transactions = createTransactions(storage, key, host.clock);
  const log = openWriteLog(transactions, key);
  const claims = createClaims(key);
  const listeners: ((changed: Changed) => void)[] = [];
  /** The edits from `conclude` that have yet to be stored. */
  const conclusions = new Map<string, Edit>();
  /** The sync that has yet to make its plan, which later saves join. */
  let next: { edits: [string, Parameters<Outbox['save']>[1]][]; done: Promise<void> } | undefined;
  let state: StorageState = 'unread';
  let hasReportedFailure = false;
  let cancelRetry: (() => void) | undefined;
  // Without Web Locks, each tab that heard of a write would send it too.
  const tabs = webLocks() && watchTabs(key, () => void refresh());

  /** The row as the present users see it. */
  function view(stored: WriteRow | undefined): WriteRow | undefined {
    const row = stored && conclusions.has(stored.id) ? conclusions.get(stored.id)?.(stored) : stored;
    return row && (!row.session || host.sessions.get(row.session)?.owner() === row.owner) ? row : undefined;
  }

  function announce(changed: Changed): void {
    if (!host.isDisposed()) for (const listener of listeners) host.guard(() => listener(changed));
  }

  async function sync(edits: NonNullable<typeof next>['edits']): Promise<void> {
    let concluded: [string, Edit][] = [];
    function close(): void {
      if (next?.edits === edits) next = undefined;
    }
    function plan(sizeAtStart: number): Map<string, Edit> {
      close();
      concluded = [...conclusions];
      const planned = new Map(concluded);
      let size = sizeAtStart;
      for (const [id, edit] of edits) {
        const earlier = planned.get(id);
        planned.set(id, (stored) => {
          const before = earlier ? earlier(stored) : stored;
          const after = edit(before, size);
          size += (after?.line.length ?? 0) - (before?.line.length ?? 0);
          return after;
        });
      }
      return planned;
    }

    const wasWorking = state === 'working';
    try {
      await log.sync(plan);
      state = 'working';
      hasReportedFailure = false;
      for (const [id, edit] of concluded) {
        if (conclusions.get(id) === edit && conclusions.delete(id)) claims.release(id);
      }
      if (edits.length + concluded.length > 0 && !host.isDisposed()) tabs?.notify();
    } catch (error) {
      close();
      state = error instanceof StorageTimeout ? 'hanging' : 'failing';
      throw error;
    } finally {
      const changed = log.takeChanges();
      cancelRetry?.();
      if (state !== 'working' && !host.isDisposed()) cancelRetry = schedule(host.clock, retry, storageRetryDelay, true);
      announce(wasWorking && changed !== 'all' ? [...changed, ...concluded.map(([id]) => id)] : 'all');
    }
  }

  function nextSync(): NonNullable<typeof next> {
    const edits: NonNullable<typeof next>['edits'] = [];
    return (next ??= { edits, done: sync(edits) });
  }

  async function refresh(): Promise<boolean> {
    try {
      await nextSync().done;
      return true;
    } catch (cause) {
      if (!hasReportedFailure) {
        host.report(new Error(`durableWrites: the storage failed: ${messageOf(cause)}`, { cause }));
      }
      hasReportedFailure = true;
      return false;
    }
  }
  const retry = (): void => void refresh();

  const stopFollowing = host.environment.subscribe(retry);
  followUsers(host, () => announce('all'));
  host.attach({
    disposed() {
      stopFollowing();
      cancelRetry?.();
      tabs?.close();
      transactions.stopTimers();
      void transactions.idle().then(() => claims.releaseAll());
    },
  });
  retry();

  return {
    host,
    mutations,
    claims,
    sendings: new Sendings(),
    storageState: () => state,
    *rows() {
      for (const stored of log.rows()) {
        const row = view(stored);
        if (row) yield row;
      }
    },
    row: (id) => view(log.row(id)),
    position: (id) => log.position(id),
    onChange: (listener) => void listeners.push(listener),
    announce,
    refresh,
    save(id, edit) {
      const { edits, done } = nextSync();
      edits.push([id, edit]);
      return done;
    },
    conclude(id, edit) {
      conclusions.set(id, edit);
      retry();
      announce([id]);
    },
  };
}
