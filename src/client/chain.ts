import type { Endpoint, RunContext, StepOptions, Steps } from '../endpoint/endpoint.ts';
import { amend, failure, type RequestError } from '../errors/request-error.ts';
import type { Args } from '../endpoint/http-options.ts';
import { coreKey, type Core } from './core.ts';
import type { Entry, Scratch, Tag, Target } from './entry.ts';
import { lanesInside } from './queues.ts';

/** A mutation that a chain has made. */
interface Write {
  endpoint: Endpoint;
  id: string;
  /** What a later attempt gets in its place. Absent if it failed and is safe to send again. */
  result: Promise<unknown> | undefined;
}

/** What a chain remembers from one attempt to the next. */
export interface Journal {
  writes: Write[];
  undos: ((steps: Steps) => unknown)[];
  /** The user has changed, so nothing more may be sent. */
  isVoid?: boolean;
}

export function journalOf(scratch: Scratch | undefined): Journal | undefined {
  return scratch?.journal as Journal | undefined;
}

function stepTarget(core: Core, chain: Entry, endpoint: Endpoint, args: unknown, options: object | undefined): Target {
  const target = core.target(endpoint, args, options, chain.baseUrl);
  if (endpoint.kind === 'query') return target;
  // A durable chain is stored as a whole.
  const durable = target.settings.durable && !chain.settings.durable;
  return { ...target, settings: { ...target.settings, durable, lanes: lanesInside(chain) } };
}

/** One attempt of a `run` endpoint. What its steps read, and their sessions, are added to `tags`. */
export async function runChain(
  core: Core,
  chain: Entry,
  args: Args,
  scratch: Scratch,
  signal: AbortSignal,
  tags: Set<Tag>,
): Promise<unknown> {
  const journal = (scratch.journal ??= { writes: [], undos: [] }) as Journal;
  const earlier = new Set(journal.writes);
  const refuse = (kind: 'request' | 'cancelled', reason: string): RequestError =>
    failure(chain.endpoint.name, kind, reason);
  let hasEnded = false;

  /** The chain belongs to the session of each of its steps from then on, so that a change of user ends it. */
  function inherit(more: readonly (Tag | undefined)[]): void {
    for (const tag of more) if (tag) tags.add(tag);
    for (const session of core.sessions.values()) {
      if (tags.has(session) && !chain.tags?.includes(session)) chain.tags = [...(chain.tags ?? []), session];
    }
  }

  function aim(endpoint: Endpoint, stepArgs: unknown, options: object | undefined): Target {
    if (hasEnded || signal.aborted) {
      throw refuse('cancelled', 'the chain has ended. An undo must use the steps that it is given.');
    }
    const target = stepTarget(core, chain, endpoint, stepArgs, options);
    inherit([target.settings.session]);
    return target;
  }

  const call = (target: Target): Promise<unknown> =>
    core.call(target, signal).finally(() => inherit(core.entries.get(target.key)?.tags ?? []));

  async function fetch(query: Endpoint, stepArgs?: unknown, options?: object): Promise<unknown> {
    const target = aim(query, stepArgs, options);
    inherit([target.key, query]);
    return call(target).catch((error: RequestError) => {
      const wasEvicted = error.kind === 'cancelled' && core.entries.get(target.key)?.state.status !== 'error';
      if (!wasEvicted) throw error;
      return fetch(query, stepArgs, options);
    });
  }

  async function mutate(
    endpoint: Endpoint,
    stepArgs?: unknown,
    { undo, step, ...options }: StepOptions<unknown> = {},
  ): Promise<unknown> {
    const target = aim(endpoint, stepArgs, options);
    const write = recall(endpoint, step ?? core.fingerprint(target.args), step !== undefined);
    return (write.result ??= call(target).then(
      (data) => {
        if (undo) journal.undos.push((steps) => undo(data, steps));
        return data;
      },
      (error: RequestError) => {
        // The server may have applied it, so unless it is idempotent the failure stands for every later attempt.
        if (!target.settings.idempotent) throw amend(error, { retryable: false });
        write.result = undefined;
        throw error;
      },
    ));
  }

  /** The write as an earlier attempt made it, or else a new one. */
  function recall(endpoint: Endpoint, id: string, isNamed: boolean): Write {
    const candidates = [...earlier].filter((write) => write.endpoint === endpoint);
    const write = candidates.find((candidate) => candidate.id === id) ?? { endpoint, id, result: undefined };
    if (earlier.delete(write)) return write;
    if (!isNamed && candidates.some((candidate) => candidate.result)) {
      throw refuse(
        'request',
        `on a retry, ${endpoint.name} has other arguments and may be a repeat. Name it with the \`step\` option.`,
      );
    }
    journal.writes.push(write);
    return write;
  }

  try {
    // Chains that Wirechart itself declares, such as a paged list, build on their own entry.
    const context = { fetch, mutate, signal, [coreKey]: { core, entry: chain, tags } };
    return await chain.settings.run?.(args, context as RunContext);
  } catch (error) {
    // Writes on the wire are heard out, so that it is known which to undo and which not to repeat.
    hasEnded = true;
    await Promise.allSettled(journal.writes.flatMap((write) => write.result ?? []));
    throw error;
  } finally {
    hasEnded = true;
  }
}

/** Runs the chain's undos, last first. One that throws is reported, and the rest still run. */
export async function undoChain(core: Core, chain: Entry, journal: Journal): Promise<void> {
  const { epoch } = core;
  async function call(endpoint: Endpoint, args?: unknown, options?: object): Promise<unknown> {
    // Undos that outlast the chain's timeout go on, and by then no reset can find their journal.
    if (journal.isVoid || (journal.undos.length === 0 && core.epoch !== epoch)) {
      throw failure(chain.endpoint.name, 'cancelled', 'an undo was dropped because the user changed.');
    }
    return core.call(stepTarget(core, chain, endpoint, args, options), undefined);
  }
  for (const undo of [...journal.undos].reverse()) {
    try {
      await undo({ fetch: call, mutate: call } as Steps);
    } catch (cause) {
      core.report(failure(chain.endpoint.name, 'unexpected', 'an undo failed.', { cause }));
    }
  }
}
