import { useRef, type ChangeEvent, type ReactElement } from 'react';
import { messageOf } from '../../errors/request-error.ts';
import type { Recording } from '../recording/recording.ts';
import { readTrace, writeTrace } from '../trace/trace-file.ts';
import { Button } from './buttons.tsx';

export interface OpenedTrace {
  name: string;
  recording: Recording;
}

interface TraceButtonsProps {
  recording: Recording;
  onOpen(this: void, trace: OpenedTrace): void;
  onRefuse(this: void, message: string): void;
}

function download(recording: Recording): void {
  const href = URL.createObjectURL(new Blob([writeTrace(recording)], { type: 'application/json' }));
  Object.assign(document.createElement('a'), { href, download: 'wirechart-trace.json' }).click();
  // Safari reads the URL some time after the click.
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}

export function TraceButtons({ recording, onOpen, onRefuse }: TraceButtonsProps): ReactElement {
  const picker = useRef<HTMLInputElement>(null);
  async function open({ target: input }: ChangeEvent<HTMLInputElement>): Promise<void> {
    const file = input.files?.[0];
    // Otherwise picking the same file again would be no change.
    input.value = '';
    try {
      if (file) onOpen({ name: file.name, recording: await readTrace(file) });
    } catch (error) {
      onRefuse(messageOf(error));
    }
  }
  return (
    <>
      <Button label="Save" onClick={() => download(recording)} />
      <Button label="Open" onClick={() => picker.current?.click()} />
      <input ref={picker} type="file" accept=".json,application/json" hidden onChange={(event) => void open(event)} />
    </>
  );
}
