import type { Client } from '../../client/client.ts';
import type { Endpoint } from '../../endpoint/endpoint.ts';
import { isPending } from '../../store/request-state.ts';
import { hostOf, type Entry, type Host } from '../feature.ts';
import { callIn, snapshots, type Snapshot } from '../snapshots/index.ts';
import { writePage } from './page.ts';

/** The answers so far, and a promise of each that is still on its way. React can send it from a server component. */
export interface StreamedState {
  readonly text: string;
  /** Each promise gives a text of its own, which is without the answer if the request fails. */
  readonly pending: readonly { endpoint: string; shape: string; call: string; text: Promise<string> }[];
}

function write(host: Host, entries: readonly Entry[]): string {
  const { capture } = host.use(snapshots);
  const captured: Snapshot[] = [];
  for (const entry of entries) {
    if (entry.updatedAt === undefined) continue;
    host.guard(() => {
      const snapshot = capture(entry)();
      const isSettled = entry.state.status === 'success' || entry.state.status === 'polling';
      captured.push({ ...snapshot, code: undefined, outline: undefined, stale: snapshot.stale || !isSettled });
    });
  }
  return writePage(captured);
}

function promiseOf(host: Host, entry: Entry): StreamedState['pending'][number] {
  const { endpoint, shape } = host.use(snapshots).signatures.of(entry.endpoint as Endpoint);
  const text = new Promise<string>((resolve) => {
    const detach = host.attach({
      settled(ended) {
        if (ended !== entry) return;
        detach();
        resolve(write(host, [entry]));
      },
    });
  });
  return { endpoint, shape, call: callIn(entry.key, endpoint), text };
}

/** For `<HydrationBoundary>`, with the answers of prefetches that were not awaited to follow. */
export function dehydrate(client: Client, options: { streaming: true }): StreamedState;
/** The answers in the client's cache, as JSON that is safe inside a `<script>` element. */
export function dehydrate(client: Client): string;
export function dehydrate(client: Client, options?: { streaming: true }): string | StreamedState {
  const host = hostOf(client);
  if (host.isDisposed()) {
    throw new Error('dehydrate: the client has been disposed. Dispose it after the page is rendered.');
  }
  const entries = host.cache
    .entries()
    .filter(({ endpoint, settings }) => endpoint.kind === 'query' && !settings.secret && !settings.carries);
  const text = write(host, entries);
  if (!options?.streaming) return text;
  const awaited = entries.filter(({ updatedAt, state }) => updatedAt === undefined && isPending(state));
  return { text, pending: awaited.map((entry) => promiseOf(host, entry)) };
}
