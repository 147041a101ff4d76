import type { Endpoint } from '../../endpoint/endpoint.ts';
import { isDevelopment } from '../../platform/development.ts';
import type { Host } from '../feature.ts';
import { snapshots } from '../snapshots/index.ts';
import type { CacheFile } from './file.ts';
import { without } from './rows.ts';
import { recordsOf } from './selection.ts';

/**
 * Two endpoints with one signature cannot be told apart in storage, so neither is stored. But a hot reload makes such
 * a pair of every endpoint. In development the later one therefore replaces the earlier, until the earlier shows that
 * it is still in use: by being called again, or by getting its first answer.
 */
export function followHotReloads(host: Host, file: CacheFile): void {
  if (!isDevelopment) return;
  const { signatures } = host.use(snapshots);
  const called = new WeakSet<Endpoint>();

  function noteStillInUse(endpoint: Endpoint): void {
    if (!signatures.isReplaced(endpoint)) return;
    signatures.setReplaced(endpoint, false);
    file.edit(without(recordsOf(host, endpoint)));
  }

  host.attach({
    adjust(target) {
      const endpoint = target.endpoint as Endpoint;
      if (endpoint.kind !== 'query') return target;
      noteStillInUse(endpoint);
      if (called.has(endpoint)) return target;
      called.add(endpoint);
      const lookalikes = signatures.endpointsWith(signatures.of(endpoint));
      for (const earlier of lookalikes.slice(0, lookalikes.indexOf(endpoint))) signatures.setReplaced(earlier, true);
      return target;
    },
    written(entry, origin) {
      // The state has not caught up yet, so it tells whether there was data before.
      if (origin === 'answer' && entry.state.updatedAt === undefined) noteStillInUse(entry.endpoint as Endpoint);
    },
  });
}
