import { useContext, useMemo, useState, type ReactElement } from 'react';
import type { Entry } from '../../features/feature.ts';
import { createCensor } from '../entry/censor.ts';
import { editEntry } from '../entry/edit.ts';
import { describeFreshness } from '../entry/freshness.ts';
import { sectionsOf } from '../entry/sections.ts';
import { formatTime } from '../format.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { Step } from '../recording/recording.ts';
import { Revealed } from './revealed.ts';
import { SearchField } from './search-field.tsx';
import type { Focus } from './selection.ts';
import { Tree } from './tree.tsx';

interface EntryViewProps {
  /** There is none while a saved trace is shown. */
  recorder: Recorder | undefined;
  focus: Focus;
}

/** What the cache holds for the subject in focus. For a queue, that is its first write. */
export function EntryView({ recorder, focus: { charted, steps } }: EntryViewProps): ReactElement {
  if (!recorder) return <p className="empty">A trace holds no cache. Its answers are under Attempts.</p>;
  const entry = charted && recorder.roster.byId(charted.id)?.entry;
  if (entry) return <Details key={charted.id} recorder={recorder} entry={entry} steps={steps} />;
  return (
    <p className="empty">
      {charted?.isGone ? 'This entry has left the cache.' : 'Select a query, mutation or stream.'}
    </p>
  );
}

function Details({ recorder, entry, steps }: { recorder: Recorder; entry: Entry; steps: Step[] }): ReactElement {
  const { host, invalidations } = recorder;
  const [search, setSearch] = useState('');
  const { settings } = host.requests.describe(entry);
  const request = steps.findLast(({ cause }) => cause);
  const version = `${recorder.changesOf(entry)} ${entry.layers.length}`;
  const revealed = useContext(Revealed);
  const censor = useMemo(
    () => createCensor(host, [entry.args, settings.fixedHeaders], revealed),
    [host, entry, settings, revealed],
  );
  // oxlint-disable-next-line react-hooks/exhaustive-deps -- The entry changes in place, and `version` says when.
  const sections = useMemo(() => sectionsOf(host, entry, settings, censor), [host, entry, settings, censor, version]);

  return (
    <>
      <div className="facts">
        <dl>
          <dt>Last request</dt>
          <dd>
            {request
              ? `${request.cause}; at ${formatTime(request.at).slice(0, 8)}`
              : 'none since the inspector mounted'}
          </dd>
          <dt>Freshness</dt>
          <dd>{describeFreshness(entry, settings.staleTime, invalidations.peek(entry), recorder.originOf(entry))}</dd>
        </dl>
        <SearchField label="Find in this entry" value={search} onChange={setSearch} />
      </div>
      <Tree
        label="The entry"
        sections={sections}
        censor={censor}
        search={search}
        onEdit={(path, value) => host.guard(() => editEntry(host, entry, path, value), entry)}
      />
    </>
  );
}
