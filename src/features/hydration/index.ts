import type { Client } from '../../client/client.ts';
import { digest } from '../../endpoint/fingerprint.ts';
import { parseFields } from '../../platform/storage/fields.ts';
import { hostOf, type Feature } from '../feature.ts';
import { isSnapshot, snapshots, type Snapshot } from '../snapshots/index.ts';

const format = 1;

/** How far ahead the server's clock may be before its times are replaced by ours. */
const toleratedSkew = 5000;

export interface HydrateOptions {
  /** The ms for which the data counts as fresh whatever `staleTime` says, while the page mounts. Default: 5000. */
  freshFor?: number;
}

/** Digests of the texts that a client has been hydrated from. */
const hydratedTexts: Feature<Set<string>> = () => new Set();

/** The answers in the client's cache, as JSON that is safe inside a `<script>` element. */
export function dehydrate(client: Client): string {
  const host = hostOf(client);
  if (host.isDisposed()) {
    throw new Error('dehydrate: the client has been disposed. Dispose it after the page is rendered.');
  }
  const { capture } = host.use(snapshots);
  const entries: Snapshot[] = [];

  for (const entry of host.cache.entries()) {
    const { endpoint, settings, updatedAt, state } = entry;
    if (endpoint.kind !== 'query' || settings.secret || updatedAt === undefined) continue;
    host.guard(() => {
      const snapshot = capture(entry)();
      const isSettled = state.status === 'success' || state.status === 'polling';
      entries.push({ ...snapshot, code: undefined, outline: undefined, stale: snapshot.stale || !isSettled });
    });
  }
  return JSON.stringify({ format, entries }).replaceAll(
    /[<>&\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/**
 * Puts what `dehydrate` gave into the client, where the client has nothing newer. Text that cannot be read is
 * reported, and its queries fetch as usual.
 */
export function hydrate(client: Client, text: string | null | undefined, options: HydrateOptions = {}): void {
  const host = hostOf(client);
  const { freshFor = 5000 } = options;
  const complain = (reason: string): void => host.report(new Error(`hydrate: ${reason}.`));
  if (!(freshFor >= 0)) throw new TypeError('hydrate: "freshFor" must be a number, zero or more.');
  if (typeof text !== 'string') return complain('expected the text from dehydrate(), not parsed');

  const { restore } = host.use(snapshots);
  const hydrated = host.use(hydratedTexts);
  // A second time, it could bring back what a sign-out or an eviction has dropped.
  const id = digest(text);
  if (hydrated.has(id)) return;
  hydrated.add(id);

  const { format: found = format, entries } = parseFields(text);
  if (found !== format) return complain('the text has another format. Use one version of Wirechart on both sides');
  if (!Array.isArray(entries)) return complain('the text is damaged, or is not from dehydrate()');

  const now = host.clock.now();
  for (const entry of entries as unknown[]) {
    try {
      if (!isSnapshot(entry)) throw new TypeError();
      restore(entry.updatedAt > now + toleratedSkew ? { ...entry, updatedAt: now } : entry, now + freshFor);
    } catch {
      complain('a damaged entry was left out');
    }
  }
  host.store.flush();
}
