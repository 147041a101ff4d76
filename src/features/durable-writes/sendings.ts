import type { WriteRecord } from './rows.ts';

/** A write that this tab has in hand. */
export interface Sending {
  readonly id: string;
  /** Its entry's key. */
  readonly key: string;
  readonly queue: string;
  /** It was taken from the storage, so another page may have sent it already. */
  readonly isReplay: boolean;
  /** Set once it is stored. */
  record?: WriteRecord;
  /** It has left this tab's hands: to be sent at another time, or for good. */
  end?: 'kept' | 'settled';
}

/** The writes that this tab has in hand, by their id and by their entry's key. */
export class Sendings {
  readonly #byId = new Map<string, Sending>();
  readonly #byKey = new Map<string, Sending>();

  all(): Sending[] {
    return [...this.#byId.values()];
  }

  withId(id: string): Sending | undefined {
    return this.#byId.get(id);
  }

  withKey(key: string): Sending | undefined {
    return this.#byKey.get(key);
  }

  add(write: Sending): void {
    this.#byId.set(write.id, write);
    this.#byKey.set(write.key, write);
  }

  end(write: Sending, how: NonNullable<Sending['end']>): void {
    write.end = how;
    this.#byId.delete(write.id);
    this.#byKey.delete(write.key);
  }
}
