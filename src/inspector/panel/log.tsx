import type { ReactElement } from 'react';
import { formatTime } from '../format.ts';
import { List } from './list.tsx';
import { matcher, stopAt, type TabProps } from './selection.ts';
import { StateName } from './state-name.tsx';

/** Every transition, the latest first. */
export function Log({ recording: { subjects, steps }, focus, search, select, open }: TabProps): ReactElement {
  const names = new Map(subjects.map(({ id, kind, name }) => [id, kind === 'session' ? `session ${name}` : name]));
  const matches = matcher(search);
  return (
    <div className="log">
      <div className="row head">
        <span>Time</span>
        <span>Name</span>
        <span>Went to</span>
        <span>Why</span>
      </div>
      <List
        label="Transitions"
        empty={steps.length > 0 ? 'Nothing matches the search.' : 'No transitions yet.'}
        items={steps.filter(({ subject, to, why }) => matches(names.get(subject) ?? '', to, why)).reverse()}
        selected={focus.cursor?.id}
        onSelect={(step) => select(stopAt(step))}
        onOpen={(step) => open(stopAt(step))}
      >
        {({ at, subject, to, why }) => (
          <>
            <span className="time">{formatTime(at)}</span>
            <span className="name" title={names.get(subject)}>
              {names.get(subject)}
            </span>
            <StateName path={to} />
            <span title={why}>{why}</span>
          </>
        )}
      </List>
    </div>
  );
}
