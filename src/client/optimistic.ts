import type { OptimisticContext } from '../endpoint/endpoint.ts';
import type { RequestState } from '../store/request-state.ts';
import { emit, on, type Core } from './core.ts';
import { obtain, publish } from './entries.ts';
import type { Entry, Layer } from './entry.ts';
import { viewOf } from './view.ts';

/**
 * Lays each mutation's edits over the queries that it names. A failure lifts them. A success refetches those queries,
 * and the edits stay until the answers arrive.
 */
export function applyOptimisticEdits(core: Core): void {
  const edits = new Map<Entry, { query: Entry; layer: Layer }[]>();

  function setLayers(query: Entry, layers: Layer[], added?: Layer): void {
    query.layers = layers.length > 0 ? layers : undefined;
    publish(core, query, { ...query.state, data: viewOf(core, query, added) } as RequestState);
  }

  on(core, 'created', (write) => {
    const { optimistic } = write.settings;
    if (!optimistic) return;
    const made: { query: Entry; layer: Layer }[] = [];
    const patch: OptimisticContext['patch'] = (endpoint, args, recipe) => {
      const query = obtain(core, core.target(endpoint, args, undefined, write.baseUrl));
      const layer = { recipe, confirmed: false };
      made.push({ query, layer });
      setLayers(query, [...(query.layers ?? []), layer], layer);
    };
    edits.set(write, made);
    core.guard(() => optimistic(write.args, { patch }), write);
  });

  on(core, 'settled', (write, outcome) => {
    const made = edits.get(write);
    if (!made) return;
    edits.delete(write);
    for (const { query, layer } of made) {
      if (outcome === 'succeeded') layer.confirmed = true;
      else setLayers(query, query.layers?.filter((other) => other !== layer) ?? []);
      emit(core, 'released', query);
    }
    if (outcome === 'succeeded') core.invalidate(made.map(({ query }) => query.key));
  });
}
