import type { Profiler } from 'node:inspector';
import type { Findings, Job } from '../work/sampler.ts';

export interface Order {
  code: string;
  job: Job;
  profile: boolean;
}

export interface Outcome extends Findings {
  profile?: Profiler.Profile;
  /** The moment from which `spans` count, in µs on the profile's clock. */
  origin: number;
}

/** One library in a process of its own, warmed up. It is idle between samples. */
export interface Runner {
  sample(): Promise<number>;
  /** Ends the process. */
  finish(): Promise<Outcome>;
}

export interface Host {
  version: string;
  start(order: Order): Promise<Runner>;
  close(): Promise<void>;
}

export const scriptName = 'wirechart-bench.js';
export const samplingInterval = 200;

/** A component that never shows its data would otherwise hold the run up for ever. */
export function withDeadline<Value>(work: Promise<Value>): Promise<Value> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(reject, 300_000, new Error('The work had not finished after five minutes.'));
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/**
 * A process waits for seconds while the others take their turns. V8 would use that time to shrink its heap and drop compiled
 * code, and the next samples would then be several times as slow.
 */
export const v8Flags = ['--no-memory-reducer', '--no-flush-bytecode'];
