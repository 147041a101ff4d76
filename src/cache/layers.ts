import type { Target } from '../endpoint/target.ts';
import type { RequestState } from '../store/request-state.ts';
import { reapply } from './edits.ts';
import type { Recipe } from './recipe.ts';

/** One optimistic edit of one write. It is pending until the write settles, and confirmed if the write succeeds. */
export interface Layer {
  readonly recipe: Recipe;
  /** The entry of the write that made it. */
  readonly write: Target & { readonly state: RequestState };
}

/** The optimistic layers of one entry. Confirmed ones lie under the pending ones, as the server has applied them first. */
export class Layers {
  readonly #guard: (callback: () => void) => void;
  #confirmed: Layer[] = [];
  #pending: Layer[] = [];
  /** The last result of `over`, and how many layers it holds. A layer that is added on top starts from there. */
  #last: { data: unknown; view: unknown; count: number } | undefined;

  /** `guard` reports a recipe that throws. Its layer is then left out. */
  constructor(guard: (callback: () => void) => void) {
    this.#guard = guard;
  }

  /** From the bottom up. */
  all(): Layer[] {
    return [...this.#confirmed, ...this.#pending];
  }

  isEmpty(): boolean {
    return this.#confirmed.length === 0 && this.#pending.length === 0;
  }

  hasPending(): boolean {
    return this.#pending.length > 0;
  }

  /** Whether a pending write has been sent, or is likely to be next because an earlier one has just succeeded. */
  hasWritesUnderWay(): boolean {
    return this.#pending.some(({ write }) => write.state.status !== 'queued' || this.#confirmed.length > 0);
  }

  add(layer: Layer): void {
    this.#pending.push(layer);
  }

  /** The layer's write has succeeded. The layer stays until an answer that includes the write arrives. */
  confirm(layer: Layer): void {
    if (this.#pending[0] !== layer) this.#last = undefined;
    this.#pending = this.#pending.filter((other) => other !== layer);
    this.#confirmed.push(layer);
  }

  /** The layer's write has failed or was cancelled. */
  lift(layer: Layer): void {
    this.#pending = this.#pending.filter((other) => other !== layer);
    this.#last = undefined;
  }

  dropConfirmed(): void {
    this.#confirmed = [];
    this.#last = undefined;
  }

  /** `data` with every layer applied. A row whose `id` is there already, as from a poll or a stream, is not added again. */
  over(data: unknown): unknown {
    const layers = this.all();
    const start = this.#last && this.#last.data === data ? this.#last : { view: data, count: 0 };
    let { view } = start;
    for (const { recipe } of layers.slice(start.count)) {
      this.#guard(() => void (view = reapply(view, { recipe, needsIds: true })));
    }
    this.#last = { data, view, count: layers.length };
    return view;
  }
}
