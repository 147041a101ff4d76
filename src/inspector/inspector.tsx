'use client';
import { useInsertionEffect, useMemo, type ReactElement } from 'react';
import { Dock, type DockOptions } from './panel/dock.tsx';
import { Panel } from './panel/panel.tsx';
import { panelStyles } from './panel/styles.ts';
import { createWiretap } from './recording/wiretap.ts';
import { Shadow, withClient, type CommonProps } from './shadow.tsx';
import { useRecorder } from './use-recorder.ts';

export interface InspectorProps extends CommonProps, DockOptions {}

/** A panel that shows the client's requests, their charts and their history. It records while it is mounted. */
export function Inspector({ client, ...props }: InspectorProps): ReactElement {
  return withClient(client, <Connected {...props} />);
}

function Connected({ theme, ...options }: InspectorProps): ReactElement {
  const recorder = useRecorder();
  const wiretap = useMemo(() => createWiretap(recorder), [recorder]);
  useInsertionEffect(() => wiretap.start(), [wiretap]);
  return (
    <Shadow theme={theme} css={panelStyles}>
      <Dock {...options}>{(buttons) => <Panel recorder={recorder} wiretap={wiretap} dockButtons={buttons} />}</Dock>
    </Shadow>
  );
}
