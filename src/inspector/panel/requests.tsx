import { useState, type MouseEvent, type ReactElement } from 'react';
import { leafOf } from '../chart/chart.ts';
import { formatAge, formatDuration } from '../format.ts';
import { isAtRest, type Step, type Subject } from '../recording/recording.ts';
import { List } from './list.tsx';
import { matcher, stopAt, type TabProps } from './selection.ts';
import { StateName } from './state-name.tsx';
import { endOf, timeRange, type TimeRange } from './time-range.ts';

const ranges = { 'Latest run': undefined, '1 s': 1000, '10 s': 10_000, '1 min': 60_000, Everything: Infinity };

const waits = new Map([
  ['retrying', 'backoff'],
  ['refreshing-token', 'token'],
  ['waiting', 'poll'],
]);

/** The list of subjects, each with its lane of the waterfall. */
export function Requests({ recording, focus, search, select, open }: TabProps): ReactElement {
  const [rangeName, setRangeName] = useState<keyof typeof ranges>('Latest run');
  const { subjects, steps, now } = recording;
  const matches = matcher(search);
  const range = timeRange(recording, focus.cursor, ranges[rangeName]);
  const inRange = steps.filter(
    (step) => !isAtRest(step.to) && endOf(step, now) >= range.start && step.at <= range.start + range.length,
  );

  function pick(event: MouseEvent, step: Step): void {
    event.stopPropagation();
    (step.attempt ? open : select)(stopAt(step));
  }

  const row = ({ id, kind, name, state, watchers, since, isGone }: Subject): ReactElement => (
    <>
      <span className="name" title={name} data-gone={isGone}>
        <span className="kind">{kind}</span> {name}
      </span>
      <StateName path={state} />
      <span className="number" title={kind === 'queue' ? 'Writes' : 'Watchers'}>
        {watchers}
      </span>
      <span className="number" title="Age">
        {isGone ? 'gone' : since !== undefined && formatAge(now - since)}
      </span>
      <span className="lane" aria-hidden="true">
        {inRange
          .filter((step) => step.subject === id)
          .map((step) => (
            <Bar key={step.id} step={step} now={now} range={range} isPicked={step === focus.cursor} onPick={pick} />
          ))}
      </span>
    </>
  );

  return (
    <div className="requests">
      <div className="row head">
        <span>Name</span>
        <span>State</span>
        <span className="number both">Watchers · Age</span>
        <span className="axis">
          <select
            aria-label="Time range"
            value={rangeName}
            onChange={(event) => setRangeName(event.target.value as typeof rangeName)}
          >
            {Object.keys(ranges).map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
          <span className="ruler" />
          {formatDuration(range.length)}
        </span>
      </div>
      <List
        label="Queries, mutations, streams, queues and sessions"
        empty={
          subjects.length > 0
            ? 'Nothing matches the search.'
            : 'No requests yet. They appear here as the app makes them.'
        }
        items={search ? subjects.filter(({ kind, name, state }) => matches(kind, name, state)) : subjects}
        selected={focus.subject?.id}
        staysPut={!focus.isPinned}
        onSelect={({ id }) => select({ subject: id })}
        onOpen={({ id }) => open({ subject: id })}
      >
        {row}
      </List>
    </div>
  );
}

interface BarProps {
  step: Step;
  now: number;
  range: TimeRange;
  isPicked: boolean;
  onPick(this: void, event: MouseEvent, step: Step): void;
}

function Bar({ step, now, range, isPicked, onPick }: BarProps): ReactElement {
  const percent = (time: number): number => Math.max(0, Math.min(100, ((time - range.start) / range.length) * 100));
  const left = percent(step.at);
  const width = percent(endOf(step, now)) - left;
  const state = leafOf(step.to);
  const caption = `${step.attempt ? (step.failed ?? step.exchange?.response?.status ?? '') : (waits.get(state) ?? state)}`;
  return (
    <span
      className={step.attempt || state === 'refreshing' || state === 'streaming' ? 'bar' : 'bar wait'}
      data-tone={step.failed ? 'error' : state}
      data-picked={isPicked || undefined}
      title={`${state} for ${formatDuration(endOf(step, now) - step.at)}: ${step.why}`}
      style={{ left: `${left}%`, width: `${width}%` }}
      onClick={(event) => onPick(event, step)}
    >
      {width > caption.length * 2.6 + 3 && caption}
    </span>
  );
}
