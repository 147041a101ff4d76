import { nextTask } from './backend.ts';
import type { Library, Setup } from './library.ts';
import { verify, workloads } from './workloads.ts';

/** What one process is asked to do. */
export interface Job extends Setup {
  workload: keyof typeof workloads;
  count: number;
  isOurs: boolean;
  /** Whether waiting counts. Otherwise a sample is the CPU time of the main thread. */
  countsWaiting?: boolean;
  /** The ms of samples to throw away first. */
  warmUp: number;
}

export interface Findings {
  /** Where a peer does not do what Wirechart promises. */
  notes: string[];
  /** What was timed, by `performance.now()`. */
  spans: [start: number, end: number][];
}

export interface Sampler {
  warmUp(job: Job): Promise<void>;
  sample(): Promise<number>;
  findings(): Findings;
}

/** The ms for which the main thread has run. Each host provides it. */
declare function threadTime(): number | Promise<number>;

/** The compiler counts calls and not time, so a slow library gets up to four times as long to take eight samples. */
const isCold = (samples: number, ms: number, warmUp: number): boolean =>
  ms < warmUp || (samples < 8 && ms < 4 * warmUp);

export function createSampler(createLibrary: (setup: Setup) => Library): Sampler {
  const notes = new Map<string, string>();
  const spans: Findings['spans'] = [];
  let sample: () => Promise<number>;

  return {
    async warmUp(job) {
      async function time(work: () => unknown): Promise<number> {
        await nextTask();
        const cpuAtStart = await threadTime();
        const start = performance.now();
        await work();
        await nextTask();
        const end = performance.now();
        spans.push([start, end]);
        // In Chromium, asking for the CPU time takes a little of it.
        return job.countsWaiting ? end - start : Math.min(end - start, (await threadTime()) - cpuAtStart);
      }
      function promised(what: string, actual: number, expected: number): void {
        if (job.isOurs) verify(what, actual, expected);
        else if (actual !== expected) notes.set(what, `${what}: ${actual.toLocaleString('en')}`);
      }
      sample = await workloads[job.workload]({ library: createLibrary(job), count: job.count, time, promised });
      const start = performance.now();
      for (let count = 0; isCold(count, performance.now() - start, job.warmUp); count++) await sample();
      spans.length = 0;
    },
    sample: () => sample(),
    findings: () => ({ notes: [...notes.values()], spans }),
  };
}
