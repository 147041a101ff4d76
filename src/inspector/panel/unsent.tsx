import { useContext, useMemo, useState, type ReactElement } from 'react';
import {
  callOfWrite,
  durableWriteControls,
  isSecretWrite,
  selectDurableWrites,
  type DurableWrite,
} from '../../features/durable-writes/index.ts';
import type { Host } from '../../features/feature.ts';
import { hidden } from '../../sources/http/mask.ts';
import { createCensor } from '../entry/censor.ts';
import { errorSection } from '../entry/sections.ts';
import { formatAge } from '../format.ts';
import { nameFailure } from '../recording/explain.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { Member } from '../recording/roster.ts';
import { Button } from './buttons.tsx';
import { List } from './list.tsx';
import { Revealed } from './revealed.ts';
import { matcher, type TabProps } from './selection.ts';
import { Tree } from './tree.tsx';

export const unsentWrites = (host: Host): readonly DurableWrite[] =>
  selectDurableWrites({ wirechart: host.store.slice() });

/** The present user's durable writes that the server has yet to take, whichever tab made them. The oldest comes first. */
export function Unsent({
  recorder: { host, roster },
  search,
  select,
}: { recorder: Recorder } & Pick<TabProps, 'search' | 'select'>): ReactElement {
  const [pickedId, setPickedId] = useState<string>();
  const writes = unsentWrites(host);
  const matches = matcher(search);
  const picked = writes.find(({ id }) => id === pickedId) ?? writes[0];
  if (!picked) return <p className="empty">No durable write is waiting.</p>;
  const memberOf = (write: DurableWrite): Member | undefined => roster.byKey(callOfWrite(host, write)?.key ?? '');

  function pick(write: DurableWrite): void {
    const member = memberOf(write);
    setPickedId(write.id);
    if (member) select({ subject: member.id });
  }

  /** A write that this tab is sending has the name and the status of its call. */
  function row(write: DurableWrite): ReactElement {
    const member = memberOf(write);
    const name = member?.name ?? write.endpoint ?? 'unknown';
    const { status, error } = member?.entry?.state ?? write;
    return (
      <>
        <span title={name}>{name}</span>
        <span className="state-name" data-tone={write.error ? 'error' : status}>
          {status}
          {error && status !== 'unreadable' && `: ${nameFailure(error)}`}
        </span>
        <span className="number" title="Age">
          {write.createdAt !== undefined && formatAge(host.clock.now() - write.createdAt)}
        </span>
      </>
    );
  }

  return (
    <div className="unsent">
      <List
        label="Unsent durable writes"
        empty="Nothing matches the search."
        items={writes.filter(({ endpoint = '', status }) => matches(endpoint, status))}
        selected={picked.id}
        onSelect={pick}
        onOpen={pick}
      >
        {row}
      </List>
      <Details key={picked.id} host={host} write={picked} />
    </div>
  );
}

function Details({ host, write }: { host: Host; write: DurableWrite }): ReactElement {
  const { retry, discard, argsOf } = useMemo(() => durableWriteControls(host), [host]);
  const revealed = useContext(Revealed);
  const error = write.error ?? callOfWrite(host, write)?.state.error;
  const { sections, censor } = useMemo(() => {
    const args = isSecretWrite(host, write) ? hidden : argsOf(write.id);
    return {
      sections: [{ name: 'arguments', value: args, startsOpen: true }, ...(error ? [errorSection(error)] : [])],
      censor: createCensor(host, args, revealed),
    };
  }, [host, argsOf, write, error, revealed]);
  return (
    <div className="write">
      <div className="toolbar">
        <span className="grow faint" title={write.id}>
          Key {write.id}
        </span>
        <Button label="Retry" onClick={write.status === 'unreadable' ? undefined : () => void retry(write.id)} />
        <Button label="Discard" onClick={() => void discard(write.id)} />
      </div>
      <Tree label="The write" sections={sections} censor={censor} />
    </div>
  );
}
