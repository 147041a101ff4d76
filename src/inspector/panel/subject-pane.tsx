import { useState, type ReactElement } from 'react';
import { IconButton } from './buttons.tsx';
import { Caption } from './caption.tsx';
import { ChartView } from './chart-view.tsx';
import { SubjectControls, type Live } from './controls.tsx';
import { EntryView } from './entry-view.tsx';
import type { Focus, Selection } from './selection.ts';
import { Tabs } from './tabs.tsx';

const views = ['Chart', 'Data'] as const;
type View = (typeof views)[number];

interface SubjectPaneProps {
  /** There is none while a saved trace is shown. */
  live: Live | undefined;
  focus: Focus;
  select(this: void, selection: Selection): void;
}

/** The half of the panel that is about the subject in focus. */
export function SubjectPane({ live, focus, select }: SubjectPaneProps): ReactElement {
  const [view, setView] = useState<View>('Chart');
  const [isZoomed, setZoomed] = useState(false);
  const { subject, isPinned } = focus;
  return (
    <>
      <div className="subject toolbar">
        <Tabs<View> label="Views of the selection" names={views} current={view} onChange={setView} />
        <b className="grow" title={subject?.name}>
          <span className="kind">{subject?.kind}</span> {subject?.name}
        </b>
        {subject && live && <SubjectControls {...live} subject={subject} />}
      </div>
      {view === 'Chart' ? (
        <ChartView focus={focus} isZoomed={isZoomed} />
      ) : (
        <div
          className="entry"
          role="tabpanel"
          aria-label="Data"
          // Otherwise the app's next request would take the entry away from under the user's hands.
          onFocus={() => isPinned || select({ subject: subject?.id })}
        >
          <EntryView recorder={live?.recorder} focus={focus} />
        </div>
      )}
      <Caption focus={focus} select={select}>
        {view === 'Chart' && (
          <IconButton icon="zoom" label="Enlarge the chart" isPressed={isZoomed} onClick={() => setZoomed(!isZoomed)} />
        )}
      </Caption>
    </>
  );
}
