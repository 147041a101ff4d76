import type { ReactElement } from 'react';
import { queues } from '../../features/queues/index.ts';
import { streams } from '../../features/streams/index.ts';
import { isWithin } from '../chart/chart.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { Subject } from '../recording/recording.ts';
import type { Wiretap } from '../recording/wiretap.ts';
import { Button } from './buttons.tsx';

export interface Live {
  recorder: Recorder;
  wiretap: Wiretap;
}

/** What can be done to one subject. */
export function SubjectControls({ recorder, wiretap, subject }: Live & { subject: Subject }): ReactElement | null {
  const { host, roster, invalidations, touch } = recorder;
  const { id, kind, name, state } = subject;
  if (kind === 'queue') {
    const isPaused = state === 'paused';
    function togglePause(): void {
      host.use(queues).setPaused(name, !isPaused);
      touch();
    }
    return <Button label={isPaused ? 'Resume' : 'Pause'} onClick={togglePause} />;
  }

  const entry = roster.byId(id)?.entry;
  if (!entry) return null;
  const willFail = wiretap.willFail(entry);
  const connection = host.use(streams).connectionOf(entry);
  return (
    <>
      {kind === 'stream' && <Button label="Drop connection" onClick={connection && (() => connection.cut())} />}
      {kind === 'stream' && <Button label="Reopen" onClick={() => host.requests.command(entry, 'RESTART')} />}
      {kind === 'query' && <Button label="Refetch" onClick={() => host.requests.command(entry, 'RESTART')} />}
      {kind === 'query' && <Button label="Invalidate" onClick={() => invalidations.byHand(entry)} />}
      <Button
        label="Cancel"
        onClick={isWithin(state, 'active') ? () => host.requests.command(entry, 'CANCEL') : undefined}
      />
      {kind === 'query' && <Button label="Evict" onClick={() => host.evict(entry.endpoint, entry.key)} />}
      {!entry.settings.run && (
        <Button label="Fail next" isPressed={willFail} onClick={() => wiretap.setWillFail(entry, !willFail)} />
      )}
    </>
  );
}

/** What can be done to the whole client. With a session in focus, only its token is expired. */
export function ClientControls({
  recorder: { host },
  wiretap,
  subject,
}: Live & { subject: Subject | undefined }): ReactElement {
  const isOffline = wiretap.isOffline();
  function expire(): void {
    for (const [name, session] of host.sessions) {
      if (subject?.kind !== 'session' || subject.name === name) session.expire();
    }
  }
  return (
    <>
      {host.sessions.size > 0 && <Button label="Expire token" onClick={expire} />}
      <Button label="Offline" isPressed={isOffline} onClick={() => wiretap.setOffline(!isOffline)} />
    </>
  );
}
