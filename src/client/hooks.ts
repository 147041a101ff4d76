import type { InspectionEvent } from 'xstate';
import type { CacheListener } from '../cache/cache.ts';
import type { Subject } from '../endpoint/tags.ts';
import type { Reporter } from '../errors/reporter.ts';
import { failure } from '../errors/request-error.ts';
import type { Hooks } from '../features/feature.ts';
import type { RequestFeatures } from '../request/services.ts';
import type { Source } from '../sources/source.ts';

type Name = keyof Hooks;
type Hook<Each extends Name> = NonNullable<Hooks[Each]>;

const noHooks: readonly unknown[] = [];

/** The hooks that one client's features have attached. Each kind is called in the order in which they were attached. */
export class HookRegistry {
  readonly #guard: Reporter['guard'];
  /** A list is replaced and never changed, so that a hook may attach or detach others while it runs. */
  readonly #byName = new Map<string, readonly unknown[]>();

  constructor(guard: Reporter['guard']) {
    this.#guard = guard;
  }

  attach(hooks: Hooks): () => void {
    const entries = Object.entries(hooks) as [Name, unknown][];
    for (const [name, hook] of entries) this.#byName.set(name, [...this.named(name), hook]);
    return () => {
      for (const [name, hook] of entries) {
        this.#byName.set(
          name,
          this.named(name).filter((other) => other !== hook),
        );
      }
    };
  }

  named<Each extends Name>(name: Each): readonly Hook<Each>[] {
    return (this.#byName.get(name) ?? noHooks) as readonly Hook<Each>[];
  }

  /** Calls every hook of this name, and reports any that throws. */
  emit<Each extends Name>(name: Each, ...details: Parameters<Hook<Each>>): void {
    for (const hook of this.named(name)) this.#guard(() => Reflect.apply(hook, undefined, details));
  }

  forCache(): CacheListener {
    return {
      created: (entry) => this.emit('created', entry),
      written: (entry, origin) => this.emit('written', entry, origin),
      changed: (entry) => this.emit('changed', entry),
      removed: (entry) => this.emit('removed', entry),
    };
  }

  /** `source` gets the attempts that no hook has answered. */
  forRequests(source: Source): RequestFeatures {
    const guard = this.#guard;
    const inspect = (event: InspectionEvent): void => this.emit('inspection', event);
    const answer: Source = (attempt) => {
      for (const hook of this.named('answer')) {
        const answered = hook(attempt);
        if (answered) return answered;
      }
      return source(attempt);
    };
    return {
      adjust: (given) => {
        const target = this.named('adjust').reduce((adjusted, adjust) => adjust(adjusted), given);
        // The plugin that stores a write takes this option off it.
        if (!target.settings.durable) return target;
        const reason = 'a durable write needs `plugins: [durableWrites(…)]` on the client.';
        throw failure(target.endpoint.name, 'request', reason);
      },
      called: (write) => this.named('called').forEach((called) => called(write)),
      holds: (entry) => this.named('holds').some((holds) => guard(() => holds(entry), entry)),
      attempt: (attempt) =>
        this.named('attempt').reduceRight<Source>((next, around) => (given) => around(given, next), answer)(attempt),
      settled: (entry, ...outcome) =>
        this.named('settled').flatMap((settled) => (guard(() => settled(entry, ...outcome), entry) ?? []) as Subject[]),
      watchersChanged: (entry) => this.emit('watchersChanged', entry),
      invalidated: (...details) => this.emit('invalidated', ...details),
      inspector: () => (this.named('inspection').length > 0 ? inspect : undefined),
    };
  }
}
