import type { Clock } from '../../platform/clock.ts';
import type { Frame } from './frames.ts';
import { Pacer } from './pacer.ts';

/** All that has arrived close together: see `Pacer`. */
export interface Burst {
  readonly frames: readonly Frame[];
  /** The last whole id, if the source has ids. It is empty if the server has given none, or has reset it. */
  readonly lastId: string | undefined;
}

/** A source that could go on without ever leaving its task is made to pause after this many messages. */
const longestBurst = 10_000;

/** Gathers what a connection receives into bursts, so that many messages cost one store action and one render. */
export class Inbox {
  readonly #pacer: Pacer;
  #frames: Frame[] = [];
  #lastId: string | undefined;
  #isDue = false;
  #ending: { error?: unknown } | undefined;
  #wakeReader: (() => void) | undefined;
  #wakeWriter: (() => void) | undefined;

  constructor(clock: Clock) {
    this.#pacer = new Pacer(clock, () => {
      this.#isDue = true;
      this.#wakeReader?.();
    });
  }

  readonly receive = (frame: Frame): void => {
    if (this.#ending) return;
    this.#frames.push(frame);
    this.noteLife(frame.id);
  };

  readonly noteLife = (lastId?: string): void => {
    if (this.#ending) return;
    this.#lastId = lastId ?? this.#lastId;
    this.#pacer.start();
  };

  readonly endBurst = (): void => this.#pacer.end();

  readonly backlog = (): Promise<void> | undefined => {
    if (this.#frames.length < longestBurst || this.#ending) return undefined;
    this.#pacer.hurry();
    return new Promise((resolve) => (this.#wakeWriter = resolve));
  };

  /** Nothing more is received. What has been is still given out, and then `error`, if there is one. */
  close(ending: { error?: unknown }): void {
    this.#ending ??= ending;
    this.endBurst();
    this.#wakeReader?.();
    this.#wakeWriter?.();
  }

  /** The next burst, or nothing after the last. Rejects with the error that the inbox was closed with. */
  async take(): Promise<Burst | undefined> {
    if (!this.#isDue && !this.#ending) await new Promise<void>((resolve) => (this.#wakeReader = resolve));
    if (!this.#isDue) {
      if ('error' in (this.#ending ?? {})) throw this.#ending?.error;
      return undefined;
    }
    const burst = { frames: this.#frames, lastId: this.#lastId };
    this.#frames = [];
    this.#isDue = false;
    this.#wakeWriter?.();
    return burst;
  }
}
