import type { Entry } from '../cache/entry.ts';
import type { Settings } from '../endpoint/settings.ts';
import { failure } from '../errors/request-error.ts';

/** A request, as the scheduler sees it. */
export interface Scheduled {
  readonly entry: Entry;
  /** The settings that the request runs by at present. */
  settings(): Settings;
  /** Tells the chart that a hold may have ended. */
  wake(): void;
}

/** Decides whether a request has to stay `queued`, and wakes queued requests in the order in which they came. */
export class Scheduler {
  readonly #concurrency: number;
  readonly #isHeldElsewhere: (request: Scheduled) => boolean;
  readonly #queued = new Map<Entry, Scheduled>();
  /** The HTTP requests that are on the wire. Each takes one of `concurrency` slots. Unused if there is no limit. */
  readonly #inSlots = new Set<Entry>();
  /** How many calls of `holdAll` and of `deferWaking` are running. */
  #holdAllDepth = 0;
  #deferDepth = 0;
  /** Whom to wake next: single entries, everyone, or as many as there are free slots. */
  readonly #dueEntries = new Set<Entry>();
  #isEveryoneDue = false;
  #isSlotFreed = false;

  /** `isHeldElsewhere` asks the session and the features. */
  constructor(concurrency: number, isHeldElsewhere: (request: Scheduled) => boolean) {
    if (!(concurrency >= 1)) throw failure('createClient', 'request', 'concurrency must be 1 or more.');
    this.#concurrency = concurrency;
    this.#isHeldElsewhere = isHeldElsewhere;
  }

  isHeld(request: Scheduled): boolean {
    return this.#holdAllDepth > 0 || this.#lacksSlot(request.entry) || this.#isHeldElsewhere(request);
  }

  /** Takes note of the request's status after a step of its chart. */
  follow(request: Scheduled): void {
    const { entry } = request;
    const { status } = entry.state;
    if (status === 'queued') this.#queued.set(entry, request);
    else this.#queued.delete(entry);

    if (!this.#needsSlot(entry)) return;
    if (status === 'loading') this.#inSlots.add(entry);
    else if (this.#inSlots.delete(entry)) this.#isSlotFreed = true;
  }

  /** Lets the entry's request go if nothing holds it any more. Without an entry, it does that for all. */
  wake(entry?: Entry): void {
    if (entry) this.#dueEntries.add(entry);
    else this.#isEveryoneDue = true;
    this.#wakeThoseDue();
  }

  /** Runs `work`, and only then wakes the requests that it has freed. */
  deferWaking(work: () => void): void {
    this.#deferDepth++;
    try {
      work();
    } finally {
      this.#deferDepth--;
      this.#wakeThoseDue();
    }
  }

  /** Runs `work` while no request may start, so that cancelling a write does not let the next in its queue go. */
  holdAll(work: () => void): void {
    this.#holdAllDepth++;
    try {
      work();
    } finally {
      this.#holdAllDepth--;
      this.wake();
    }
  }

  /** A chain's steps take slots, and so does a batch: they would wait for their callers for ever. A stream would never leave one. */
  #needsSlot({ endpoint, settings }: Entry): boolean {
    return this.#concurrency < Infinity && !!endpoint.route && endpoint.kind !== 'stream' && !settings.batch;
  }

  #lacksSlot(entry: Entry): boolean {
    if (!this.#needsSlot(entry) || this.#inSlots.has(entry)) return false;
    // A slot that has just been freed goes to those who are queued, and not to a request that starts in the same step.
    return this.#inSlots.size >= this.#concurrency || (this.#isSlotFreed && this.#queued.size > 0);
  }

  #wakeThoseDue(): void {
    if (this.#deferDepth > 0 || this.#holdAllDepth > 0) return;
    // Each wake-up is a step of another chart, which may ask for more. Those wait for the next turn of this loop.
    this.#deferDepth++;
    try {
      while (this.#isEveryoneDue || this.#isSlotFreed || this.#dueEntries.size > 0) this.#wakeOnce();
    } finally {
      this.#deferDepth--;
    }
  }

  #wakeOnce(): void {
    const [isEveryoneDue, isSlotFreed, dueEntries] = [this.#isEveryoneDue, this.#isSlotFreed, [...this.#dueEntries]];
    this.#isEveryoneDue = this.#isSlotFreed = false;
    this.#dueEntries.clear();

    for (const request of this.#queued.values()) {
      const isSlotOnOffer = isSlotFreed && this.#inSlots.size < this.#concurrency;
      if (!isEveryoneDue && !isSlotOnOffer) break;
      // The chart asks again. Asking here first is much cheaper when a long queue is waiting.
      if (!this.isHeld(request)) request.wake();
    }
    for (const entry of dueEntries) this.#queued.get(entry)?.wake();
  }
}
