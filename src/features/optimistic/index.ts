import type { OptimisticContext } from '../../endpoint/endpoint.ts';
import { failure } from '../../errors/request-error.ts';
import { isPending } from '../../store/request-state.ts';
import type { Entry, Feature, Layer } from '../feature.ts';

/**
 * Lays each mutation's edits over the queries that it names. A failure lifts them. A success makes those queries stale,
 * and the edits stay until the answers arrive.
 */
export const optimisticUpdates: Feature = (host) => {
  const { cache, requests, endpoints } = host;
  const patchesByWrite = new Map<Entry, { query: Entry; layer: Layer }[]>();

  host.attach({
    called(write) {
      const { optimistic } = write.settings;
      if (!optimistic) return;
      patchesByWrite.set(write, []);

      const patch: OptimisticContext['patch'] = (endpoint, args, recipe) => {
        const patches = patchesByWrite.get(write);
        // Nothing would ever lift the layer.
        if (!patches) throw failure(write.endpoint.name, 'request', '`patch` was called after the write had settled.');
        const query = requests.open(endpoints.resolve(endpoint, args, undefined, write.baseUrl));
        const layer: Layer = { recipe: recipe as () => unknown, isSent: () => write.state.status !== 'queued' };
        patches.push({ query, layer });
        cache.addLayer(query, layer);
      };
      host.guard(() => optimistic(write.args, { patch }), write);
    },

    settled(write, ending, mayBeApplied) {
      const patches = patchesByWrite.get(write);
      if (!patches) return undefined;
      patchesByWrite.delete(write);
      const hasSucceeded = ending === 'succeeded';
      for (const { query, layer } of patches) cache.settleLayer(query, layer, hasSucceeded);

      // A query puts its refetch off while it has pending writes, so one that fails must ask for it too.
      const awaitsRefetch = (query: Entry): boolean => query.isInvalidated && !isPending(query.state);
      return patches.flatMap(({ query }) => (hasSucceeded || mayBeApplied || awaitsRefetch(query) ? query.key : []));
    },
  });
};
