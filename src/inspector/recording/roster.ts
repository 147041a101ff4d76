import type { AnyEndpoint } from '../../endpoint/endpoint.ts';
import type { Entry, Host } from '../../features/feature.ts';
import { queueOf } from '../../features/queues/index.ts';
import { isPending } from '../../store/request-state.ts';
import { pathOf } from '../chart/transitions.ts';
import { nameOf } from './names.ts';
import type { Subject } from './recording.ts';

export interface Member {
  id: number;
  key: string;
  endpoint: AnyEndpoint;
  name: string;
  queue: string | undefined;
  /** Dropped when the entry leaves the client, so that its data can be collected. */
  entry: Entry | undefined;
  /** The state in which it left. */
  state: string;
}

/** Who there is to list, under ids that never change. */
export interface Roster {
  nextId(): number;
  byKey(key: string): Member | undefined;
  byId(id: number): Member | undefined;
  admit(entry: Entry): void;
  /** Puts the member at the top of the list. */
  raise(member: Member): void;
  remove(member: Member): void;
  /** The queues, then the entries. */
  list(): Subject[];
}

function describe(host: Host, { id, endpoint: { kind }, name, entry, state }: Member): Subject {
  if (!entry) return { id, kind, name, state, isGone: true };
  const { actor, watchers } = host.requests.describe(entry);
  const present = actor ? pathOf(actor.getSnapshot().value) : entry.state.status;
  return { id, kind, name, state: present, watchers, since: entry.updatedAt };
}

export function createRoster(host: Host): Roster {
  const byKey = new Map<string, Member>();
  const byId = new Map<number, Member>();
  const queueIds = new Map<string, number>();
  let count = 0;

  function queueOfEntry(entry: Entry): string | undefined {
    try {
      return queueOf(entry)?.name;
    } catch {
      // The client fails the write with this error, which is where the app should learn of it.
      return undefined;
    }
  }

  /** A queue is listed while it is paused or any of its writes is. */
  function listQueues(members: Member[]): Subject[] {
    const lanes = host.store.slice().queues;
    const heads = new Map<string, Member | undefined>(Object.keys(lanes).map((name) => [name, undefined]));
    for (const member of members) {
      if (member.queue === undefined) continue;
      const head = heads.get(member.queue);
      const isAhead = member.entry && isPending(member.entry.state) && (!head || member.entry.state.attempt > 0);
      heads.set(member.queue, isAhead ? member : head);
    }
    for (const name of queueIds.keys()) if (!heads.has(name)) queueIds.delete(name);
    return Array.from(heads, ([name, head]) => {
      const { length = 0, paused = false } = Object.hasOwn(lanes, name) ? { ...lanes[name] } : {};
      const id = queueIds.get(name) ?? ++count;
      queueIds.set(name, id);
      const state = paused ? 'paused' : length > 0 ? 'sending' : 'empty';
      return { id, kind: 'queue', name, state, watchers: length, head: head?.id };
    });
  }

  return {
    nextId: () => ++count,
    byKey: (key) => byKey.get(key),
    byId: (id) => byId.get(id),
    admit(entry) {
      const { key, endpoint } = entry;
      const id = byKey.get(key)?.id ?? ++count;
      const name = nameOf(host, entry);
      const member = { id, key, endpoint, name, queue: queueOfEntry(entry), entry, state: 'idle' };
      byKey.set(key, member);
      byId.set(id, member);
    },
    raise(member) {
      byId.delete(member.id);
      byId.set(member.id, member);
    },
    remove({ id, key }) {
      byId.delete(id);
      byKey.delete(key);
    },
    list() {
      const members = [...byId.values()];
      return [...listQueues(members), ...members.reverse().map((member) => describe(host, member))];
    },
  };
}
