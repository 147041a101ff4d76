import type { Endpoint, OptimisticContext } from '../../endpoint/endpoint.ts';
import type { Subject } from '../../endpoint/tags.ts';
import { failure } from '../../errors/request-error.ts';
import { isPending } from '../../store/request-state.ts';
import type { Entry, Feature, Layer } from '../feature.ts';

type Recipe = (draft: unknown, args: unknown) => unknown;

/** The edits of one write that has not settled. */
interface Edits {
  layers: { query: Entry; layer: Layer }[];
  /** Those from `patchAll`, which also go on entries that are made later. */
  forAll: { endpoint: Endpoint; recipe: Recipe }[];
}

/**
 * Lays each mutation's edits over the queries that it names. A failure lifts them. A success makes those queries stale,
 * and the edits stay until the answers arrive.
 */
export const optimisticUpdates: Feature = (host) => {
  const { cache, requests, endpoints } = host;
  const editsByWrite = new Map<Entry, Edits>();

  function editsOf(write: Entry): Edits {
    const edits = editsByWrite.get(write);
    // Nothing would ever lift the layer.
    if (!edits) throw failure(write.endpoint.name, 'request', '`patch` was called after the write had settled.');
    return edits;
  }

  function lay(write: Entry, query: Entry, recipe: Layer['recipe']): void {
    const layer: Layer = { recipe, write };
    editsOf(write).layers.push({ query, layer });
    cache.addLayer(query, layer);
  }

  function layIfMeant(write: Entry, entry: Entry, { endpoint, recipe }: Edits['forAll'][number]): void {
    if (endpoints.isEntryOf(endpoint, entry, write.baseUrl)) lay(write, entry, (draft) => recipe(draft, entry.args));
  }

  function contextFor(write: Entry): OptimisticContext {
    return {
      patch(endpoint, args, recipe) {
        editsOf(write);
        lay(write, requests.open(endpoints.resolve(endpoint, args, undefined, write.baseUrl)), recipe as () => unknown);
      },
      patchAll(endpoint, recipe) {
        // This throws for anything but a query.
        endpoints.resolveAs('query', endpoint, undefined);
        const edit = { endpoint, recipe: recipe as Recipe };
        editsOf(write).forAll.push(edit);
        for (const entry of cache.entries()) layIfMeant(write, entry, edit);
      },
    };
  }

  host.attach({
    called(write) {
      const { optimistic } = write.settings;
      if (!optimistic) return;
      editsByWrite.set(write, { layers: [], forAll: [] });
      host.guard(() => optimistic(write.args, contextFor(write)), write);
    },

    created(entry) {
      if (entry.endpoint.kind !== 'query') return;
      for (const [write, { forAll }] of editsByWrite) for (const edit of forAll) layIfMeant(write, entry, edit);
    },

    // A write that needs no session outlives its user, whose edits the next one must not see.
    userLeaving(session, ending) {
      if (!ending) return;
      for (const edits of editsByWrite.values()) {
        const isTheirs = ({ query }: Edits['layers'][number]): boolean => query.sessions.includes(session);
        for (const { query, layer } of edits.layers.filter(isTheirs)) cache.settleLayer(query, layer, false);
        edits.layers = edits.layers.filter((each) => !isTheirs(each));
        edits.forAll = [];
      }
    },

    settled(write, ending, mayBeApplied) {
      const edits = editsByWrite.get(write);
      if (!edits) return undefined;
      editsByWrite.delete(write);
      const hasSucceeded = ending === 'succeeded';
      for (const { query, layer } of edits.layers) cache.settleLayer(query, layer, hasSucceeded);

      const patched = edits.layers.map(({ query }) => query);
      // A query puts its refetch off while it has pending writes, so one that fails must ask for it too.
      if (!hasSucceeded && !mayBeApplied) return patched.filter(awaitsRefetch).map(({ key }) => key);
      // Naming the whole query also reaches its stored answers, which have no entry yet.
      return [...patched.map(({ key }): Subject => key), ...edits.forAll.map(({ endpoint }) => endpoint)];
    },
  });
};

const awaitsRefetch = (query: Entry): boolean => query.isInvalidated && !isPending(query.state);
