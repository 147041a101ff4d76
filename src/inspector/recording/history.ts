import type { Step } from './recording.ts';

const mostSteps = 2000;

/** The latest steps of all subjects. */
export interface History {
  readonly steps: readonly Step[];
  /** The subject's last step, if it is still kept. */
  latest(subject: number): Step | undefined;
  add(step: Omit<Step, 'id'>): void;
  keepOnly(isKept: (step: Step) => boolean): void;
}

/** `onForgotten` hears of each subject whose last step has been dropped. */
export function createHistory(onForgotten: (subject: number) => void): History {
  const steps: Step[] = [];
  const latest = new Map<number, Step>();
  let count = 0;

  function forget(step: Step): void {
    if (latest.get(step.subject) !== step) return;
    latest.delete(step.subject);
    onForgotten(step.subject);
  }

  return {
    steps,
    latest: (subject) => latest.get(subject),
    add(fields) {
      const step = { id: ++count, ...fields };
      const previous = latest.get(step.subject);
      if (previous) previous.until = step.at;
      latest.set(step.subject, step);
      if (steps.push(step) > mostSteps) forget(steps.shift() as Step);
    },
    keepOnly(isKept) {
      for (const step of steps.splice(0)) {
        if (isKept(step)) steps.push(step);
        else forget(step);
      }
    },
  };
}
