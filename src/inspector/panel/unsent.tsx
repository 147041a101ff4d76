import { useMemo, useState, type ReactElement } from 'react';
import {
  durableWriteControls,
  isSecretWrite,
  selectDurableWrites,
  type DurableWrite,
} from '../../features/durable-writes/index.ts';
import type { Host } from '../../features/feature.ts';
import { hidden } from '../../sources/http/mask.ts';
import { createCensor } from '../entry/censor.ts';
import type { Section } from '../entry/nodes.ts';
import { formatAge } from '../format.ts';
import { nameFailure } from '../recording/explain.ts';
import { Button } from './buttons.tsx';
import { List } from './list.tsx';
import { matcher } from './selection.ts';
import { Tree } from './tree.tsx';

const tones = { pending: 'sending', failed: 'error', unreadable: 'error' };

export const unsentWrites = (host: Host): readonly DurableWrite[] =>
  selectDurableWrites({ wirechart: host.store.slice() });

/** The present user's durable writes that the server has yet to take, whichever tab made them. The oldest comes first. */
export function Unsent({ host, search }: { host: Host; search: string }): ReactElement {
  const [pickedId, setPickedId] = useState<string>();
  const writes = unsentWrites(host);
  const matches = matcher(search);
  const picked = writes.find(({ id }) => id === pickedId) ?? writes[0];
  if (!picked) return <p className="empty">No durable write is waiting.</p>;
  const pick = ({ id }: DurableWrite): void => setPickedId(id);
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
        {({ endpoint = 'unknown', status, error, createdAt }) => (
          <>
            <span title={endpoint}>{endpoint}</span>
            <span className="state-name" data-tone={tones[status]}>
              {status === 'failed' ? `failed: ${nameFailure(error)}` : status}
            </span>
            <span className="number" title="Age">
              {createdAt !== undefined && formatAge(host.clock.now() - createdAt)}
            </span>
          </>
        )}
      </List>
      <Details key={picked.id} host={host} write={picked} />
    </div>
  );
}

function Details({ host, write }: { host: Host; write: DurableWrite }): ReactElement {
  const { retry, discard } = durableWriteControls(host);
  const { sections, censor } = useMemo(() => {
    const args = isSecretWrite(host, write) ? hidden : durableWriteControls(host).argsOf(write.id);
    const error: Section[] = write.error ? [{ name: 'error', value: write.error }] : [];
    return {
      sections: [{ name: 'arguments', value: args, startsOpen: true }, ...error],
      censor: createCensor(host, args),
    };
  }, [host, write]);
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
