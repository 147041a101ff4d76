'use client';
import { useSyncExternalStore, type ReactElement } from 'react';
import type { AnyEndpoint } from '../endpoint/endpoint.ts';
import { chartFor } from './chart/charts.ts';
import { Drawing } from './chart/drawing.tsx';
import type { Recorder } from './recording/recorder.ts';
import { Shadow, withClient, type CommonProps } from './shadow.tsx';
import { useRecorder } from './use-recorder.ts';

export interface StateChartProps extends CommonProps {
  endpoint: AnyEndpoint;
}

const css = '.drawing { display: block; max-width: 100%; height: auto; }';

/** The live chart of the endpoint's most recently active entry. */
export function StateChart({ client, ...props }: StateChartProps): ReactElement {
  return withClient(client, <Connected {...props} />);
}

function Connected({ endpoint, theme }: StateChartProps): ReactElement {
  const recorder = useRecorder();
  return (
    <Shadow theme={theme} css={css}>
      <LiveDrawing recorder={recorder} endpoint={endpoint} />
    </Shadow>
  );
}

function LiveDrawing({ recorder, endpoint }: { recorder: Recorder; endpoint: AnyEndpoint }): ReactElement {
  const { subjects, steps } = useSyncExternalStore(recorder.subscribe, recorder.read);
  const isOwn = (id: number): boolean => recorder.roster.byId(id)?.endpoint === endpoint;
  const last = steps.findLast(({ subject }) => isOwn(subject));
  const active = last?.to ?? subjects.find(({ id }) => isOwn(id))?.state ?? 'idle';
  return <Drawing chart={chartFor(endpoint.kind)} active={active} last={last} />;
}
