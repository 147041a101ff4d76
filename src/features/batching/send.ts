import type { Args } from '../../endpoint/http-options.ts';
import type { Target } from '../../endpoint/target.ts';
import { amend, failure, RequestError, toRequestError } from '../../errors/request-error.ts';
import { createAbortController } from '../../platform/abort.ts';
import { shareIfPossible } from '../../platform/share.ts';
import { checkResponse } from '../../sources/answer.ts';
import type { Answer, Attempt, Host } from '../feature.ts';
import { carrierFor, type BatchPlan } from './plan.ts';

/** One attempt that waits for its part of a batch. */
export interface Member {
  readonly attempt: Attempt;
  /** Through the endpoint's schemas. */
  readonly args: Args;
  resolve(this: void, answer: Answer | Promise<Answer>): void;
  reject(this: void, error: unknown): void;
}

export type Sender = (plan: BatchPlan, members: readonly Member[]) => Promise<void>;

/** Makes the function that sends one batch as a call of its carrier, and settles each member. */
export function createSender(host: Host): Sender {
  const { requests } = host;
  const membersByKey = new Map<string, readonly Member[]>();
  let count = 0;

  host.attach({
    changed(entry) {
      const { status, error } = entry.state;
      // Each member waits for the network in its own chart, and shows that it does.
      if (status === 'queued' && error && membersByKey.has(entry.key)) requests.fail(entry, new RequestError(error));
    },
    settled({ key }, _, mayBeApplied) {
      for (const {
        attempt: { memory },
      } of membersByKey.get(key) ?? []) {
        memory.mayBeApplied ||= mayBeApplied;
      }
    },
  });

  /** The members retry, queue and cache. The carrier's own entry does none of that, and is shared with no other call. */
  function targetFor(plan: BatchPlan, members: readonly Member[]): Target {
    const [{ attempt }] = members as [Member];
    const call = carrierFor(
      host,
      plan,
      members.map(({ args }) => args),
      attempt.baseUrl,
    );
    const settings = {
      ...call.settings,
      isStep: true,
      carries: members.map((member) => member.attempt.key),
      secret: call.settings.secret || attempt.settings.secret,
      retry: { limit: 0 },
      poll: false as const,
      queue: undefined,
      provides: undefined,
      gcTime: 0,
    };
    return { ...call, settings, key: call.endpoint.kind === 'query' ? `${call.key} #${++count}` : call.key };
  }

  async function call(plan: BatchPlan, members: readonly Member[]): Promise<unknown> {
    let target: Target;
    try {
      target = targetFor(plan, members);
    } catch (thrown) {
      const error = toRequestError(plan.carrier.name, thrown);
      // Once, and not for each member.
      if (error.kind === 'unexpected') host.report(error);
      throw error;
    }
    const controller = createAbortController();
    let waiting = members.length;
    for (const { attempt } of members) {
      attempt.onSend();
      attempt.signal.addEventListener('abort', () => --waiting === 0 && controller.abort());
    }
    membersByKey.set(target.key, members);
    try {
      return await requests.call(target, controller.signal);
    } finally {
      membersByKey.delete(target.key);
    }
  }

  return async (plan, members) => {
    try {
      const answer = await call(plan, members);
      members.forEach(
        (member, index) =>
          member.attempt.signal.aborted || member.resolve(partOf(plan, answer, member, index, members.length)),
      );
    } catch (thrown) {
      const error = toRequestError(plan.carrier.name, thrown);
      for (const { attempt, reject } of members) reject(failureFor(attempt, error));
    }
  };
}

async function partOf(
  plan: BatchPlan,
  answer: unknown,
  { attempt, args }: Member,
  index: number,
  size: number,
): Promise<Answer> {
  const { endpoint, previous } = attempt;
  const hasItemForEach = Array.isArray(answer) && answer.length === size;
  const part: unknown = plan.pick ? plan.pick(answer, args, index) : hasItemForEach ? answer[index] : answer;
  if (part === undefined && endpoint.kind === 'query') {
    throw failure(endpoint.name, 'api', `the answer of ${plan.carrier.name} has nothing for this call.`, {
      code: 'missing',
    });
  }
  // A schema may not take what it has converted once, such as a date.
  const { response, transform } = plan.carrier.declaration;
  const isConverted = transform !== undefined || (response && response['~standard'].vendor !== 'wirechart');
  return { data: shareIfPossible(previous.data, await (isConverted ? part : checkResponse(attempt, part))) };
}

/** A bug keeps the name of the endpoint that has reported it. */
function failureFor({ endpoint: { name } }: Attempt, error: RequestError): RequestError {
  if (error.kind === 'unexpected') return error;
  const hasOwnWords = !error.message.startsWith(`${error.endpoint}: `);
  return amend(error, {
    endpoint: name,
    message: hasOwnWords ? error.message : `${name}: in a batch, ${error.message}`,
  });
}
