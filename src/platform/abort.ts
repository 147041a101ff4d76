import { inReactNative } from './host.ts';

// React Native's `AbortSignal` has no `throwIfAborted` and no `any`.

/** A controller whose signal has `throwIfAborted` everywhere. ky calls that, and so may an app's `run`. */
export function createAbortController(): AbortController {
  const controller = new AbortController();
  const { signal } = controller;
  if (typeof signal.throwIfAborted === 'function') return controller;
  signal.throwIfAborted = () => {
    if (signal.aborted) throw Object.assign(new Error('The operation was aborted.'), { name: 'AbortError' });
  };
  return controller;
}

/** A signal that aborts when either of these does. */
export function eitherSignal(first: AbortSignal, second: AbortSignal): AbortSignal {
  if (first === second) return first;
  if (!inReactNative()) return AbortSignal.any([first, second]);
  const controller = createAbortController();
  for (const signal of [first, second]) {
    if (signal.aborted) controller.abort();
    signal.addEventListener('abort', () => controller.abort());
  }
  return controller.signal;
}
