import { useInsertionEffect, useMemo } from 'react';
import { useHost } from '../react/provider.ts';
import { createRecorder, type Recorder } from './recording/recorder.ts';

/** A recorder of the provider's client, which runs while the component is mounted. */
export function useRecorder(): Recorder {
  const host = useHost();
  const recorder = useMemo(() => createRecorder(host), [host]);
  // Insertion effects run before all others, so the first requests of siblings are recorded from their start.
  useInsertionEffect(() => recorder.start(), [recorder]);
  return recorder;
}
