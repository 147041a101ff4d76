import { useInsertionEffect, useMemo } from 'react';
import { useCore } from '../react/provider.ts';
import { createRecorder, type Recorder } from './recording/recorder.ts';

/** A recorder of the provider's client, which runs while the component is mounted. */
export function useRecorder(): Recorder {
  const core = useCore();
  const recorder = useMemo(() => createRecorder(core), [core]);
  // Insertion effects run before all others, so the first requests of siblings are recorded from their start.
  useInsertionEffect(() => recorder.start(), [recorder]);
  return recorder;
}
