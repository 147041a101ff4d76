import type { Recording, Step, Subject } from '../recording/recording.ts';

/** What the user has picked. It holds ids, so that it keeps nothing that the history has dropped. */
export interface Selection {
  subject?: number;
  /** Stops the chart at this step. */
  step?: number;
}

/** What the lower half of the panel is about. */
export interface Focus {
  subject: Subject | undefined;
  /** Whose chart is shown: the subject's own, or for a queue its first write's. */
  charted: Subject | undefined;
  /** Whether the user picked the subject, so that the focus no longer follows the latest request. */
  isPinned: boolean;
  /** The charted subject's steps. */
  steps: Step[];
  /** The step that the user has stopped at. */
  cursor: Step | undefined;
}

/** With nothing picked, the focus follows the latest request. */
export function focusOf({ subjects, steps }: Recording, selection: Selection): Focus {
  const picked = subjects.find(({ id }) => id === selection.subject);
  const subject = picked ?? subjects.find(({ kind }) => kind !== 'session' && kind !== 'queue') ?? subjects[0];
  const charted = subject?.kind === 'queue' ? subjects.find(({ id }) => id === subject.head) : subject;
  const own = steps.filter((step) => step.subject === charted?.id);
  return { subject, charted, isPinned: !!picked, steps: own, cursor: own.find(({ id }) => id === selection.step) };
}

export const stopAt = ({ id, subject }: Step): Selection => ({ subject, step: id });

/** What each of the panel's tabs is given. */
export interface TabProps {
  recording: Recording;
  focus: Focus;
  search: string;
  select(this: void, selection: Selection): void;
  /** Selects, and shows the attempts. */
  open(this: void, selection: Selection): void;
}

/** Makes a test of whether each word of the search is in one of some texts. */
export function matcher(search: string): (...texts: string[]) => boolean {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  return (...texts) => words.every((word) => texts.some((text) => text.toLowerCase().includes(word)));
}
