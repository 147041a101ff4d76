import type { Definition, Mutation } from '../../endpoint/endpoint.ts';
import { failure } from '../../errors/request-error.ts';
import { defaultStorage } from '../../platform/storage/indexed-db.ts';
import { checkStorage, type KeyValueStorage } from '../../platform/storage/key-value.ts';
import type { Host, Plugin } from '../feature.ts';
import { storeNewWrites } from './intake.ts';
import { showStoredWrites } from './list.ts';
import { keepStoredOrder, pauseBehindFailures } from './order.ts';
import { installedOutbox, openOutbox } from './outbox.ts';
import { replayStoredWrites, storeOutcomes } from './replay.ts';
import { retryKeyConflicts } from './settings.ts';

export {
  controlDurableWrites,
  durableWriteControls,
  selectDurableWrites,
  type DurableWrite,
  type DurableWriteControls,
} from './list.ts';
export { callOfWrite, isReplay, isSecretWrite } from './lookups.ts';

export interface DurableWritesOptions {
  /** Every mutation that is declared `durable`. A stored write finds its own by name. */
  mutations: readonly Mutation[];
  /** Default: IndexedDB. */
  storage?: KeyValueStorage;
  /** Default: `wirechart.writes`. */
  storageKey?: string;
  /** How many characters may be stored. A write that does not fit is refused. Default: 10 000 000. */
  maxSize?: number;
}

/** Lets a server render with the same client options as the browser. */
const noStorage: KeyValueStorage = {
  getItem: () => undefined,
  removeItem() {},
  setItem() {
    throw new Error('there is no IndexedDB here. Give `durableWrites` a "storage"');
  },
};

function byName(mutations: readonly Mutation[]): Map<string, Definition> {
  if (!Array.isArray(mutations)) throw new TypeError('durableWrites: "mutations" must list the durable mutations.');
  const named = new Map<string, Definition>();
  for (const mutation of mutations as Definition[]) {
    const name = mutation?.name ?? 'durableWrites';
    if (mutation?.kind !== 'mutation' || !mutation.declaration.durable) {
      throw failure(name, 'request', '"mutations" takes only mutations that are declared with `durable: true`.');
    }
    if ((named.get(name) ?? mutation) !== mutation) {
      throw failure(name, 'request', 'two durable mutations have this name. Give each its own `name`.');
    }
    named.set(name, mutation);
  }
  return named;
}

/** Stores each call of a `durable` mutation until the server has taken it. Give it to `createClient` among its `plugins`. */
export function durableWrites(options: DurableWritesOptions): Plugin {
  const { storage, storageKey = 'wirechart.writes', maxSize = 10_000_000 } = options;
  const mutations = byName(options.mutations);
  checkStorage('durableWrites', storage);
  if (!(maxSize >= 0)) throw new TypeError('durableWrites: "maxSize" must be a number, zero or more.');

  return {
    '~install'(host: Host) {
      const installed = host.use(installedOutbox);
      if (installed.outbox) throw new Error('durableWrites: a client takes it once. List all the mutations in one.');
      const outbox = openOutbox(host, storage ?? defaultStorage() ?? noStorage, storageKey, mutations);
      installed.outbox = outbox;
      storeNewWrites(outbox, maxSize);
      storeOutcomes(outbox);
      retryKeyConflicts(outbox);
      replayStoredWrites(outbox);
      // A failed write pauses its queue before the next write in that queue is woken.
      pauseBehindFailures(outbox);
      keepStoredOrder(outbox);
      showStoredWrites(outbox);
    },
  };
}
