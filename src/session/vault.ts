import { messageOf } from '../errors/request-error.ts';
import type { KeyValueStorage } from '../platform/storage/key-value.ts';
import { watchTabs } from '../platform/tabs.ts';
import type { Grant } from './grant.ts';
import { parse, serialize } from './stored-grant.ts';
import type { Surroundings } from './surroundings.ts';

/** A session's record in storage. Nothing here rejects: a failure is reported and the session goes on in memory. */
export interface Vault {
  /** Calls `onChange` if the record is not as this tab last left it. */
  check(options?: { evenIfKnown: boolean }): Promise<void>;
  write(grant: Grant | undefined): Promise<void>;
  /** Checks whenever another tab may have written. Returns the function that stops it. */
  watch(): () => void;
}

interface Write {
  grant: Grant | undefined;
}

const patience = 5000;

const flaws = { newer: 'comes from a newer version of Wirechart', damaged: 'is damaged' };

export function openVault(
  storage: KeyValueStorage,
  key: string,
  { after, report }: Surroundings,
  onChange: (stored: Grant | undefined) => void,
): Vault {
  let queue = Promise.resolve();
  /** What the storage is believed to hold. Only a departure from it is news. */
  let known: string | undefined;
  /** While these two differ, memory is ahead of the storage, and nothing read from there counts. */
  let asked: Write | undefined;
  let landed: Write | undefined;
  let tabs: ReturnType<typeof watchTabs> | undefined;

  const complain = (problem: string): void => report(new Error(`The session stored under "${key}" ${problem}`));

  /** One operation at a time, since an async store may finish them in any order. One that stalls is passed over. */
  function enqueue(operation: () => Promise<void>): Promise<void> {
    const takeTurn = (done: () => void): void => {
      const cancel = after(patience, () => {
        complain(`got no answer from its storage in ${patience} ms. It carries on in memory.`);
        done();
      });
      void operation().catch(report).finally(cancel).then(done);
    };
    queue = queue.then(() => new Promise(takeTurn));
    return queue;
  }

  async function read(evenIfKnown: boolean): Promise<void> {
    const [landedBefore, knownBefore] = [landed, known];
    let text: string | undefined;
    try {
      text = (await storage.getItem(key)) ?? undefined;
    } catch (error) {
      return complain(`could not be read (${messageOf(error)}). It carries on in memory.`);
    }
    if (text === known && !evenIfKnown) return;
    const stored = text === undefined ? undefined : parse(text);
    if (typeof stored === 'string') complain(`${flaws[stored]}. It stays until new tokens or a sign-out replace it.`);
    if (asked !== landedBefore || known !== knownBefore) return;
    known = text;
    // A newer tab has taken the session over, and may have spent the refresh token that this one holds.
    if (stored !== 'damaged') onChange(stored === 'newer' ? undefined : stored);
  }

  async function put(write: Write, text: string | undefined): Promise<void> {
    try {
      await (text ? storage.setItem(key, text) : storage.removeItem(key));
    } catch (error) {
      complain(`could not be ${text ? 'saved' : 'removed'} (${messageOf(error)}). It carries on in memory.`);
      // What is left there is a spent refresh token or an earlier user's, and must not come back on a reload.
      return text ? put(write, undefined) : undefined;
    }
    [landed, known] = [write, text];
    tabs?.notify();
  }

  const vault: Vault = {
    check: (options) => enqueue(() => read(options?.evenIfKnown ?? false)),
    write(grant) {
      const write = (asked = { grant });
      const turn = enqueue(async () => {
        let passedOver = false;
        void turn.then(() => (passedOver = true));
        await put(write, grant && serialize(grant));
        // It may have landed on top of a later write.
        if (passedOver && asked !== write) void vault.write(asked?.grant);
      });
      return turn;
    },
    watch() {
      tabs = watchTabs(key, () => void vault.check());
      return () => {
        tabs?.close();
        tabs = undefined;
      };
    },
  };
  return vault;
}
