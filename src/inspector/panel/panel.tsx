import { useEffect, useRef, useState, useSyncExternalStore, type ReactElement, type ReactNode } from 'react';
import type { Recorder } from '../recording/recorder.ts';
import { isAtRest, type Recording } from '../recording/recording.ts';
import { Attempts } from './attempts.tsx';
import { Button } from './buttons.tsx';
import { ChartView } from './chart-view.tsx';
import { ClientControls, SubjectControls, type Live } from './controls.tsx';
import { Log } from './log.tsx';
import { Messages } from './messages.tsx';
import { Requests } from './requests.tsx';
import { focusOf, type Selection } from './selection.ts';
import { Tabs } from './tabs.tsx';
import { TraceButtons, type OpenedTrace } from './trace-buttons.tsx';

const tabs = { Requests, Log, Attempts, Messages };
type TabName = keyof typeof tabs;

/** The recording, read again as time passes: bars grow, and ages and watchers change without an event. */
function useLiveRecording({ subscribe, read, touch }: Recorder): Recording {
  const recording = useSyncExternalStore(subscribe, read);
  const isBusy = recording.steps.some(({ to, until }) => until === undefined && !isAtRest(to));
  useEffect(() => {
    touch();
    const timer = setInterval(touch, isBusy ? 100 : 500);
    return () => clearInterval(timer);
  }, [touch, isBusy]);
  return recording;
}

export function Panel({ dockButtons, ...live }: Live & { dockButtons: ReactNode }): ReactElement {
  const [tab, setTab] = useState<TabName>('Requests');
  const [search, setSearch] = useState('');
  const [selection, select] = useState<Selection>({});
  const [trace, setTrace] = useState<OpenedTrace>();
  const [refusal, setRefusal] = useState<string>();
  const view = useRef<HTMLDivElement>(null);
  const liveRecording = useLiveRecording(live.recorder);
  const recording = trace?.recording ?? liveRecording;
  const focus = focusOf(recording, selection);
  const { subject } = focus;
  const Tab = tabs[tab];
  const hasStreams = tab === 'Messages' || recording.subjects.some(({ kind }) => kind === 'stream');
  const tabNames = (Object.keys(tabs) as TabName[]).filter((name) => name !== 'Messages' || hasStreams);

  function show(opened?: OpenedTrace): void {
    setTrace(opened);
    setRefusal(undefined);
    select({});
  }
  function open(picked: Selection): void {
    select(picked);
    setTab('Attempts');
    // The list that has the focus is about to go.
    view.current?.focus();
  }

  return (
    <div className="panel">
      <div className="top">
        <div className="toolbar">
          <Tabs<TabName> names={tabNames} current={tab} onChange={setTab} />
          <input
            type="search"
            aria-label="Search"
            placeholder="Search"
            value={search}
            onChange={(event) => setSearch(event.target.value)}
            // From outside the shadow root this looks like no field, so the app's shortcuts would fire.
            onKeyDown={(event) => event.stopPropagation()}
          />
          {!trace && <ClientControls {...live} subject={subject} />}
          <TraceButtons recording={recording} onOpen={show} onRefuse={setRefusal} />
          {dockButtons}
        </div>
        {refusal && (
          <div className="toolbar notice problem">
            <span role="alert">{refusal}</span>
            <Button label="Dismiss" onClick={() => setRefusal(undefined)} />
          </div>
        )}
        {trace && (
          <div className="toolbar notice">
            <span role="status">Showing the saved trace "{trace.name}".</span>
            <Button label="Back to the app" onClick={() => show()} />
          </div>
        )}
      </div>
      <div ref={view} className="view" role="tabpanel" aria-label={tab} tabIndex={-1}>
        <Tab recording={recording} focus={focus} search={search} select={select} open={open} />
      </div>
      <div className="subject toolbar">
        <b className="grow" title={subject?.name}>
          <span className="kind">{subject?.kind}</span> {subject?.name}
        </b>
        {subject && !trace && <SubjectControls {...live} subject={subject} />}
      </div>
      <ChartView focus={focus} select={select} />
    </div>
  );
}
