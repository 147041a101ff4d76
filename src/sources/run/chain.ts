import type { Endpoint, RunContext, StepOptions } from '../../endpoint/endpoint.ts';
import type { Args } from '../../endpoint/http-options.ts';
import { noTags, readerTag } from '../../endpoint/tags.ts';
import type { Target } from '../../endpoint/target.ts';
import { amend, failure, type RequestError } from '../../errors/request-error.ts';
import type { Attempt } from '../source.ts';
import { Journal, type Write } from './journal.ts';
import { stepTarget, type StepHost } from './steps.ts';

export interface ChainHost extends StepHost {
  /** More properties for the context of `run`, for chains that Wirechart itself declares, such as a paged list. */
  contextFor(attempt: Attempt): object;
}

/** One attempt of a `run` endpoint. It depends on the tags and the sessions of its steps. */
export async function runChain(host: ChainHost, attempt: Attempt, args: Args): Promise<unknown> {
  const { key, endpoint: chainEndpoint, baseUrl, settings, memory, signal, dependOn } = attempt;
  // The steps' entries outlive the attempt, so they must not hold on to it.
  const chain: Target = { key, endpoint: chainEndpoint, args: attempt.args, baseUrl, settings, chain: attempt.chain };
  const journal = (memory.undos ??= new Journal(host, chain)) as Journal;
  const unmatchedWrites = new Set(journal.writes);
  let hasEnded = false;

  function beginStep(endpoint: Endpoint, stepArgs: unknown, options: object | undefined): Target {
    if (hasEnded || signal.aborted) {
      throw failure(
        chainEndpoint.name,
        'cancelled',
        'the chain has ended. An undo must use the steps that it is given.',
      );
    }
    const target = stepTarget(host, chain, endpoint, stepArgs, options);
    const { session } = target.settings;
    if (session !== undefined) dependOn(noTags, [session]);
    return target;
  }

  function call(target: Target): Promise<unknown> {
    return host.call(target, signal).finally(() => {
      const step = host.entryAt(target.key);
      if (step) dependOn(step.tags, step.sessions);
    });
  }

  async function fetch(query: Endpoint, stepArgs?: unknown, options?: object): Promise<unknown> {
    const target = beginStep(query, stepArgs, options);
    dependOn([target.key, readerTag(query)]);
    return call(target).catch((error: RequestError) => {
      // The step was cancelled or evicted by someone else, while this chain still needs it.
      const wasTakenAway = error.kind === 'cancelled' && host.entryAt(target.key)?.state.status !== 'error';
      if (!wasTakenAway) throw error;
      return fetch(query, stepArgs, options);
    });
  }

  async function mutate(
    endpoint: Endpoint,
    stepArgs?: unknown,
    { undo, step, ...options }: StepOptions<unknown> = {},
  ): Promise<unknown> {
    const target = beginStep(endpoint, stepArgs, options);
    const write = recall(endpoint, step ?? host.endpoints.fingerprint(target.args), step !== undefined);
    return (write.result ??= call(target).then(
      (data) => {
        if (undo) journal.addUndo((steps) => undo(data, steps));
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
    const candidates = [...unmatchedWrites].filter((write) => write.endpoint === endpoint);
    const write = candidates.find((candidate) => candidate.id === id) ?? { endpoint, id, result: undefined };
    if (unmatchedWrites.delete(write)) return write;
    if (!isNamed && candidates.some((candidate) => candidate.result)) {
      const reason = `on a retry, ${endpoint.name} has other arguments and may be a repeat. Name it with the \`step\` option.`;
      throw failure(chainEndpoint.name, 'request', reason);
    }
    journal.addWrite(write);
    return write;
  }

  try {
    return await settings.run?.(args, { fetch, mutate, signal, ...host.contextFor(attempt) } as RunContext);
  } catch (error) {
    // Writes on the wire are heard out, so that it is known which to undo and which not to repeat.
    hasEnded = true;
    await Promise.allSettled(journal.writes.flatMap((write) => write.result ?? []));
    throw error;
  } finally {
    hasEnded = true;
  }
}
