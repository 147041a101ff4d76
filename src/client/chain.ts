import type { Endpoint, RunContext, StepOptions, Steps } from '../endpoint/endpoint.ts';
import { amend, failure, type RequestError } from '../errors/request-error.ts';
import type { Args } from '../http/options.ts';
import { coreKey, type Core } from './core.ts';
import type { Entry, Scratch, Tag, Target } from './entry.ts';
import { queueOf } from './queues.ts';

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
  // A durable chain is stored as a whole.
  const target = core.target(endpoint, args, chain.settings.durable ? { ...options, durable: false } : options);
  // The chain is at the head of its queue, so a step in the same queue would wait for it for ever.
  const isSameQueue = queueOf(target)?.name === (queueOf(chain)?.name ?? NaN);
  return isSameQueue ? { ...target, settings: { ...target.settings, queue: undefined } } : target;
}

/** One attempt of a `run` endpoint. The tags of the queries that it reads are added to `tags`. */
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

  function aim(endpoint: Endpoint, stepArgs: unknown, options: object | undefined): Target {
    if (hasEnded || signal.aborted)
      throw refuse('cancelled', 'the chain has ended. An undo must use the steps that it is given.');
    return stepTarget(core, chain, endpoint, stepArgs, options);
  }

  async function fetch(query: Endpoint, stepArgs?: unknown, options?: object): Promise<unknown> {
    const target = aim(query, stepArgs, options);
    try {
      return await core.call(target, signal);
    } finally {
      for (const tag of [target.key, query, target.settings.session, ...(core.entries.get(target.key)?.tags ?? [])]) {
        if (tag) tags.add(tag);
      }
    }
  }

  async function mutate(
    endpoint: Endpoint,
    stepArgs?: unknown,
    { undo, step, ...options }: StepOptions<unknown> = {},
  ): Promise<unknown> {
    const target = aim(endpoint, stepArgs, options);
    const id = step ?? core.fingerprint(target.args);
    const candidates = [...earlier].filter((write) => write.endpoint === endpoint);
    let write = candidates.find((candidate) => candidate.id === id);
    if (write) earlier.delete(write);
    else if (step === undefined && candidates.some((candidate) => candidate.result)) {
      throw refuse(
        'request',
        `on a retry, ${endpoint.name} has other arguments and may be a repeat. Name it with the \`step\` option.`,
      );
    } else journal.writes.push((write = { endpoint, id, result: undefined }));

    const made = write;
    return (made.result ??= core.call(target, signal).then(
      (data) => {
        if (undo) journal.undos.push((steps) => undo(data, steps));
        return data;
      },
      (error: RequestError) => {
        // The server may have applied it, so unless it is idempotent the failure stands for every later attempt.
        if (!target.settings.idempotent) throw amend(error, { retryable: false });
        made.result = undefined;
        throw error;
      },
    ));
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
  }
}

/** Runs the chain's undos, last first. One that throws is reported, and the rest still run. */
export async function undoChain(core: Core, chain: Entry, journal: Journal): Promise<void> {
  async function call(endpoint: Endpoint, args?: unknown, options?: object): Promise<unknown> {
    if (journal.isVoid)
      throw failure(chain.endpoint.name, 'cancelled', 'an undo was dropped because the user changed.');
    return core.call(stepTarget(core, chain, endpoint, args, options), undefined);
  }
  journal.writes = [];
  for (const undo of journal.undos.splice(0).reverse()) {
    try {
      await undo({ fetch: call, mutate: call } as Steps);
    } catch (cause) {
      core.report(failure(chain.endpoint.name, 'unexpected', 'an undo failed.', { cause }));
    }
  }
}
