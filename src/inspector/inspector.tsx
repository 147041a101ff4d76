'use client';
import { useInsertionEffect, useMemo, type ReactElement } from 'react';
import { Dock, type DockOptions } from './panel/dock.tsx';
import { Panel } from './panel/panel.tsx';
import { Revealed } from './panel/revealed.ts';
import { panelStyles } from './panel/styles.ts';
import { createWiretap } from './recording/wiretap.ts';
import { Shadow, withClient, type CommonProps } from './shadow.tsx';
import { useRecorder } from './use-recorder.ts';

export interface InspectorProps extends CommonProps, DockOptions {
  /** Fields to show under Data although their names suggest a credential, such as `key`. A trace still hides them. */
  reveal?: readonly string[];
}

/** A panel that shows the client's requests, their charts and their history. It records while it is mounted. */
export function Inspector({ client, ...props }: InspectorProps): ReactElement {
  return withClient(client, <Connected {...props} />);
}

function Connected({ theme, reveal = [], ...options }: InspectorProps): ReactElement {
  const recorder = useRecorder();
  const wiretap = useMemo(() => createWiretap(recorder), [recorder]);
  // A list that is written in the JSX is a new one in each render.
  const revealedText = JSON.stringify(reveal);
  const revealed = useMemo(() => JSON.parse(revealedText) as string[], [revealedText]);
  useInsertionEffect(() => wiretap.start(), [wiretap]);
  return (
    <Shadow theme={theme} css={panelStyles}>
      <Revealed.Provider value={revealed}>
        <Dock {...options}>{(buttons) => <Panel recorder={recorder} wiretap={wiretap} dockButtons={buttons} />}</Dock>
      </Revealed.Provider>
    </Shadow>
  );
}
