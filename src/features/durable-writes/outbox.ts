import type { Definition } from '../../endpoint/endpoint.ts';
import { messageOf } from '../../errors/request-error.ts';
import { webLocks } from '../../platform/locks.ts';
import type { KeyValueStorage } from '../../platform/storage/key-value.ts';
import { openLedger, type Edit } from '../../platform/storage/ledger.ts';
import { watchTabs } from '../../platform/tabs.ts';
import type { Feature, Host } from '../feature.ts';
import { describeUsers, followUsers } from '../users/index.ts';
import { createClaims, type Claims } from './claims.ts';
import { parseRow, type WriteRecord, type WriteRow } from './rows.ts';

/** A write that this tab has in hand. */
export interface Sending {
  id: string;
  /** Its entry's key. */
  key: string;
  queue: string;
  /** Set once it is stored. */
  record?: WriteRecord;
  /** It has left this tab's hands: to be sent at another time, or for good. */
  end?: 'kept' | 'settled';
}

/** The stored writes as one client sees them, and the state that the parts of `durableWrites` share. */
export interface Outbox {
  host: Host;
  mutations: Map<string, Definition>;
  claims: Claims;
  /** By the write's id. */
  sending: Map<string, Sending>;
  /** Whether the first attempt to read the storage is over. */
  isRead: boolean;
  /** Whether the last use of the storage failed. It is tried again at the next write, focus or reconnect. */
  isFailing: boolean;
  /** Called when `rows` may have changed. */
  listeners: Set<() => void>;
  /** The present users' rows, oldest first. It is the same list until they change. */
  rows(this: void): WriteRow[];
  /** Stores the edit, and tells the other tabs. Rejects if the storage fails. */
  save(edit: Edit<WriteRow>): Promise<void>;
  /** Reads the storage afresh. It reports a failure, and resolves with whether it worked. */
  refresh(this: void): Promise<boolean>;
  /** Shows the edit at once, and gives up the write's claim once the edit is stored, however many tries that takes. */
  conclude(id: string, edit: Edit<WriteRow>): void;
}

/** Where the functions that an app calls with a client find its outbox. */
export const installedOutbox: Feature<{ outbox?: Outbox }> = () => ({});

export function openOutbox(host: Host, storage: KeyValueStorage, key: string, mutations: Outbox['mutations']): Outbox {
  const ledger = openLedger(storage, key, parseRow);
  const claims = createClaims(key);
  const concluded = new Set<string>();
  // Without Web Locks, each tab that heard of a write would send it too.
  const tabs = webLocks() && watchTabs(key, () => void refresh());
  let seen: { all: readonly WriteRow[]; users: string; own: WriteRow[] } | undefined;

  function rows(): WriteRow[] {
    const users = describeUsers(host);
    const isOwn = ({ session, owner }: WriteRow): boolean => !session || host.sessions.get(session)?.owner() === owner;
    if (seen?.all !== ledger.rows || seen.users !== users) {
      seen = { all: ledger.rows, users, own: ledger.rows.filter(isOwn) };
    }
    return seen.own;
  }

  function announce(): void {
    if (host.isDisposed()) return;
    outbox.listeners.forEach((listener) => host.guard(listener));
    host.requests.wake();
  }

  async function save(edit?: Edit<WriteRow>): Promise<void> {
    const included = [...concluded];
    try {
      await ledger.save(edit);
      outbox.isFailing = false;
      for (const id of included) if (concluded.delete(id)) claims.release(id);
      if ((edit ?? included[0]) && !host.isDisposed()) tabs?.notify();
    } catch (error) {
      outbox.isFailing = true;
      throw error;
    } finally {
      outbox.isRead = true;
      announce();
    }
  }

  async function refresh(): Promise<boolean> {
    try {
      await save();
      return true;
    } catch (cause) {
      host.report(new Error(`durableWrites: the storage failed: ${messageOf(cause)}`, { cause }));
      return false;
    }
  }

  const outbox: Outbox = {
    host,
    mutations,
    claims,
    sending: new Map(),
    isRead: false,
    isFailing: false,
    listeners: new Set(),
    save,
    refresh,
    rows,
    conclude(id, edit) {
      ledger.note(edit);
      concluded.add(id);
      void refresh();
      announce();
    },
  };

  const stopFollowing = host.environment.subscribe(() => void refresh());
  followUsers(host, announce);
  host.attach({
    disposed() {
      stopFollowing();
      tabs?.close();
      void ledger.idle().then(() => claims.releaseAll());
    },
  });
  void refresh();
  return outbox;
}
