import { nextTask } from './backend.ts';
import type { Library, Setup } from './library.ts';
import { verify, workloads } from './workloads.ts';

/** What one process is asked to do. */
export interface Job extends Setup {
  workload: keyof typeof workloads;
  count: number;
  isOurs: boolean;
  /** The ms of samples to throw away first. There is always one. */
  warmUp: number;
  samples: number;
  /** The ms after which no further sample is begun. */
  budget: number;
}

export interface Measurement {
  values: number[];
  /** Where a peer does not do what Wirechart promises. */
  notes: string[];
  /** What was timed, by `performance.now()`. */
  spans: [start: number, end: number][];
}

export interface Sampler {
  warmUp(job: Job): Promise<void>;
  measure(job: Job): Promise<Measurement>;
}

export function createSampler(createLibrary: (setup: Setup) => Library): Sampler {
  const notes = new Map<string, string>();
  let spans: Measurement['spans'] = [];
  let sample: () => Promise<number>;

  async function time(work: () => unknown): Promise<number> {
    await nextTask();
    const start = performance.now();
    await work();
    await nextTask();
    const end = performance.now();
    spans.push([start, end]);
    return end - start;
  }

  async function repeat(most: number, budget: number): Promise<number[]> {
    const deadline = performance.now() + budget;
    const values = [];
    do values.push(await sample());
    while (values.length < most && performance.now() < deadline);
    return values;
  }

  return {
    async warmUp(job) {
      function promised(what: string, actual: number, expected: number): void {
        if (job.isOurs) verify(what, actual, expected);
        else if (actual !== expected) notes.set(what, `${what}: ${actual.toLocaleString('en')}`);
      }
      sample = await workloads[job.workload]({ library: createLibrary(job), count: job.count, time, promised });
      await repeat(Infinity, job.warmUp);
    },
    async measure({ samples, budget }) {
      spans = [];
      return { values: await repeat(samples, budget), notes: [...notes.values()], spans };
    },
  };
}
