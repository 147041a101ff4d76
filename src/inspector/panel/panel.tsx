import { useEffect, useRef, useState, useSyncExternalStore, type ReactElement, type ReactNode } from 'react';
import type { Recorder } from '../recording/recorder.ts';
import { isAtRest, type Recording } from '../recording/recording.ts';
import { Attempts } from './attempts.tsx';
import { Button } from './buttons.tsx';
import { ClientControls, type Live } from './controls.tsx';
import { Log } from './log.tsx';
import { Messages } from './messages.tsx';
import { Requests } from './requests.tsx';
import { SearchField } from './search-field.tsx';
import { focusOf, type Selection } from './selection.ts';
import { SubjectPane } from './subject-pane.tsx';
import { Tabs } from './tabs.tsx';
import { TraceButtons, type OpenedTrace } from './trace-buttons.tsx';
import { Unsent, unsentWrites } from './unsent.tsx';

/** The tabs that show the recording, and so work for a saved trace too. */
const tabs = { Requests, Log, Attempts, Messages };
type TabName = keyof typeof tabs | 'Unsent';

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
  const Tab = tab === 'Unsent' ? undefined : tabs[tab];
  const isOfUse: Record<TabName, boolean> = {
    Requests: true,
    Log: true,
    Attempts: true,
    Messages: recording.subjects.some(({ kind }) => kind === 'stream'),
    Unsent: !trace && unsentWrites(live.recorder.host).length > 0,
  };
  const tabNames = (Object.keys(isOfUse) as TabName[]).filter((name) => isOfUse[name] || name === tab);

  function show(opened?: OpenedTrace): void {
    setTrace(opened);
    setRefusal(undefined);
    select({});
    if (tab === 'Unsent') setTab('Requests');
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
        <div className="toolbar main">
          <div className="wrapping">
            <Tabs<TabName> label="Views" names={tabNames} current={tab} onChange={setTab} />
            <div className="tools">
              <SearchField label="Search" value={search} onChange={setSearch} />
              {!trace && <ClientControls {...live} subject={subject} />}
              <TraceButtons recording={recording} onOpen={show} onRefuse={setRefusal} />
            </div>
          </div>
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
        {Tab ? (
          <Tab recording={recording} focus={focus} search={search} select={select} open={open} />
        ) : (
          <Unsent recorder={live.recorder} search={search} select={select} />
        )}
      </div>
      <SubjectPane live={trace ? undefined : live} focus={focus} select={select} />
    </div>
  );
}
