import { isAtRest, type Recording, type Step } from '../recording/recording.ts';

export interface TimeRange {
  start: number;
  length: number;
}

const longestLull = 2000;
const longestBurst = 15_000;
const shortest = 50;

export const endOf = (step: Step, now: number): number => (isAtRest(step.to) ? step.at : (step.until ?? now));

/** When the run of activity began that was under way at `time`. Polls and open streams never stop, so they start no run. */
function burstAt({ steps, now }: Recording, time: number): { start: number; end: number } {
  let start = steps[0]?.at ?? now;
  let end = start;
  for (const step of steps) {
    if (`${step.from} ${step.to}`.includes('polling') || step.to.endsWith('streaming')) continue;
    if (step.at > end + longestLull) {
      if (step.at > time) break;
      start = step.at;
    }
    end = Math.max(end, endOf(step, now));
  }
  return { start, end };
}

/** What the waterfall shows: `wanted` ms, or by default one run of activity. It is the latest unless a step is picked. */
export function timeRange(recording: Recording, cursor: Step | undefined, wanted: number | undefined): TimeRange {
  const { steps, now } = recording;
  const first = steps[0]?.at ?? now;
  const last = steps.reduce((latest, step) => Math.max(latest, endOf(step, now)), first);
  const burst = burstAt(recording, cursor?.at ?? last);
  const length = wanted ?? longestBurst;
  const limit = cursor && !wanted ? Math.max(burst.end, endOf(cursor, now)) : last;
  const end = cursor ? Math.min(limit, cursor.at + length / 2) : limit;
  const start = Math.max(wanted ? first : burst.start, end - length);
  return { start, length: Math.max(shortest, end - start) };
}
