import type { AnyEndpoint } from '../../endpoint/endpoint.ts';
import { digest } from '../../endpoint/fingerprint.ts';
import { isReservation } from '../../endpoint/names.ts';
import type { Subject } from '../../endpoint/tags.ts';
import { openChannel } from '../../platform/tabs.ts';
import { isPending } from '../../store/request-state.ts';
import type { Entry, Host, Plugin } from '../feature.ts';

export interface SyncTabsOptions {
  /** The name of the `BroadcastChannel`. Give another to keep two apps of one origin apart. Default: `wirechart.tabs`. */
  channel?: string;
}

/** What one tab tells the others. */
interface Notice {
  version: 1;
  /** A digest of the base URL and of who is signed in. */
  audience: string;
  /** Tags, and keys of entries. */
  texts: string[];
  /** The names of queries whose entries are all stale. */
  queries: string[];
}

/** Has a write or an invalidation in one tab make the same data stale in the user's others. Give it to `createClient` among its `plugins`. */
export function syncTabs({ channel = 'wirechart.tabs' }: SyncTabsOptions = {}): Plugin {
  return { '~install': (host: Host) => followTabs(host, channel) };
}

function followTabs(host: Host, channelName: string): void {
  const { cache, requests, environment } = host;
  /** The entries that went stale while this tab was hidden. */
  const owed = new Set<Entry>();
  const invalidate = (subject: Subject): void => void requests.invalidate(subject, { by: 'tab' });

  function audience(): string {
    const { baseUrl } = host.options;
    const users = Array.from(host.sessions, ([name, session]) => `${name} ${session.owner() ?? ''}`).sort();
    return digest(JSON.stringify([typeof baseUrl === 'function' ? baseUrl() : baseUrl, users]));
  }

  function hear(notice: unknown): void {
    if (!isNotice(notice) || notice.audience !== audience()) return;
    const known = notice.queries.flatMap((name) => host.endpoints.ids.holders(name));
    const subjects = [...notice.texts, ...known.filter((holder): holder is AnyEndpoint => !isReservation(holder))];
    // Restored data whose query has not been used here yet is known only by that query's name.
    cache.invalidate(
      notice.queries.map((name) => ({ kind: 'query', name })),
      false,
    );
    if (environment.isVisible()) return subjects.forEach(invalidate);

    for (const entry of cache.invalidate(subjects, false)) {
      // An answer that is on its way may be older than the write, and would pass for fresh.
      if (isPending(entry.state)) invalidate(entry.key);
      else owed.add(entry);
    }
  }

  function refetchOwed(): void {
    const entries = [...owed];
    owed.clear();
    for (const entry of entries) if (entry.isInvalidated) invalidate(entry.key);
  }

  const channel = openChannel(channelName, (notice) => host.guard(() => hear(notice)));
  const unsubscribe = environment.subscribe((change) => change === 'focus' && refetchOwed());
  host.attach({
    invalidated(subjects, { by }) {
      // What came from a tab must not echo, and each tab has its own streams.
      if (by !== 'write' && by !== 'app') return;
      const texts = subjects.filter((subject) => typeof subject === 'string');
      const queries = subjects.flatMap((subject) => (typeof subject === 'string' ? [] : subject.name));
      channel.post({ version: 1, audience: audience(), texts, queries } satisfies Notice);
    },
    removed: (entry) => owed.delete(entry),
    disposed() {
      unsubscribe();
      channel.close();
    },
  });
}

/** Another release, or another program, may use the same channel. */
function isNotice(value: unknown): value is Notice {
  const { version, texts, queries } = (value ?? {}) as Partial<Notice>;
  const isTexts = (list: unknown): boolean => Array.isArray(list) && list.every((item) => typeof item === 'string');
  return version === 1 && isTexts(texts) && isTexts(queries);
}
