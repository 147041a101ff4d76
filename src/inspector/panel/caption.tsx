import type { ReactElement, ReactNode } from 'react';
import type { Step } from '../recording/recording.ts';
import { Button, IconButton } from './buttons.tsx';
import { stopAt, type Focus, type Selection } from './selection.ts';
import { StateName } from './state-name.tsx';

interface CaptionProps {
  focus: Focus;
  select(this: void, selection: Selection): void;
  /** More buttons. */
  children: ReactNode;
}

/** The step that the subject in focus is at, and the buttons that go through its history. */
export function Caption({ focus: { charted, steps, cursor, isPinned }, select, children }: CaptionProps): ReactElement {
  const step = cursor ?? steps.at(-1);
  const position = step ? steps.indexOf(step) : -1;
  const goTo = (target: Step | undefined): (() => void) | undefined => target && (() => select(stopAt(target)));
  return (
    <div className="caption toolbar">
      <IconButton icon="previous" label="Previous step" onClick={goTo(steps[position - 1])} />
      <IconButton icon="next" label="Next step" onClick={goTo(steps[position + 1])} />
      <span className="grow" title={step?.why} aria-live={cursor ? 'polite' : 'off'}>
        {step ? (
          <>
            <span className="time">
              {position + 1}/{steps.length}
            </span>{' '}
            <StateName path={step.to} /> {step.why}
          </>
        ) : (
          <span className="faint">No transitions recorded.</span>
        )}
      </span>
      {cursor && <Button label="Back to now" onClick={() => select({ subject: cursor.subject })} />}
      <Button
        label="Follow latest"
        isPressed={!isPinned}
        onClick={() => select(isPinned ? {} : { subject: charted?.id })}
      />
      {children}
    </div>
  );
}
