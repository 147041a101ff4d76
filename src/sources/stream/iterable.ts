import type { Connection } from './plan.ts';

/** Reads the async iterable that the stream's `open` gives. */
export async function connectToIterable({ attempt, args, signal, open, receive, backlog }: Connection): Promise<void> {
  const token = attempt.authorize?.()?.token;
  const iterable = await attempt.settings.plan.open?.(args, { signal, token });
  if (typeof iterable?.[Symbol.asyncIterator] !== 'function') {
    throw new TypeError('`open` must give an async iterable.');
  }

  // Not `for await`, which would end the iterator only after its next value.
  const iterator = iterable[Symbol.asyncIterator]();
  const close = (): void => void (async () => iterator.return?.())().catch(() => {});
  if (signal.aborted) return close();
  signal.addEventListener('abort', close);

  open({ isFinite: false });
  while (!signal.aborted) {
    const { done, value } = await iterator.next();
    if (done) return;
    receive({ data: value, event: 'message', id: undefined, form: 'value' });
    await backlog();
  }
}
