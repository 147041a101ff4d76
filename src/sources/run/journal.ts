import type { Endpoint, Steps } from '../../endpoint/endpoint.ts';
import type { Target } from '../../endpoint/target.ts';
import { failure } from '../../errors/request-error.ts';
import type { Undos } from '../source.ts';
import { stepTarget, type StepHost } from './steps.ts';

/** A mutation that a chain has made. */
export interface Write {
  readonly endpoint: Endpoint;
  /** The step's name, or else its arguments as text. */
  readonly id: string;
  /** What a later attempt gets in place of sending it. Absent if it failed and is safe to send again. */
  result: Promise<unknown> | undefined;
}

type Undo = (steps: Steps) => unknown;

/** The writes that a chain has made in the attempts of one request, and how to take them back. */
export class Journal implements Undos {
  readonly #host: StepHost;
  readonly #chain: Target;
  #writes: Write[] = [];
  #undos: Undo[] = [];
  #isRevoked = false;

  constructor(host: StepHost, chain: Target) {
    this.#host = host;
    this.#chain = chain;
  }

  get writes(): readonly Write[] {
    return this.#writes;
  }

  addWrite(write: Write): void {
    this.#writes.push(write);
  }

  addUndo(undo: Undo): void {
    this.#undos.push(undo);
  }

  isEmpty(): boolean {
    return this.#undos.length === 0;
  }

  clear(): void {
    this.#writes = [];
    this.#undos = [];
  }

  revoke(): void {
    this.#undos = [];
    this.#isRevoked = true;
  }

  async run(): Promise<void> {
    const host = this.#host;
    const { name } = this.#chain.endpoint;
    const userChangesAtStart = host.userChanges();

    const call = async (endpoint: Endpoint, args?: unknown, options?: object): Promise<unknown> => {
      // Undos that outlast the chain's timeout go on after the journal is cleared, and nobody can revoke them then.
      const wasLeftBehind = this.isEmpty() && host.userChanges() !== userChangesAtStart;
      if (this.#isRevoked || wasLeftBehind) {
        throw failure(name, 'cancelled', 'an undo was dropped because the user changed.');
      }
      return host.call(stepTarget(host, this.#chain, endpoint, args, options), undefined);
    };

    for (const undo of [...this.#undos].reverse()) {
      try {
        await undo({ fetch: call, mutate: call } as Steps);
      } catch (cause) {
        host.report(failure(name, 'unexpected', 'an undo failed.', { cause }));
      }
    }
  }
}
