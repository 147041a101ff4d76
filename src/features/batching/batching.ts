import type { Target } from '../../endpoint/target.ts';
import { failure } from '../../errors/request-error.ts';
import { afterTask } from '../../platform/clock.ts';
import { checkArgs } from '../../sources/answer.ts';
import type { Answer, Attempt, Entry, Feature } from '../feature.ts';
import { queues } from '../queues/index.ts';
import { createSharedBackoff } from './backoff.ts';
import { countThatFits, planOf, type BatchPlan } from './plan.ts';
import { createSender, type Member } from './send.ts';

/** The attempts that will go out together. */
interface Group {
  readonly plan: BatchPlan;
  readonly endpoint: Target['endpoint'];
  readonly baseUrl: string | undefined;
  /** For writes in a queue: the keys of those that belong to it. Such a group goes out whole, and takes no others. */
  readonly keys: ReadonlySet<string> | undefined;
  /** Each is undefined if its arguments were refused. */
  readonly members: Promise<Member | undefined>[];
  cancelTimer?(): void;
}

/** Gathers the attempts of endpoints that have a `batch`, and has each group sent as one call. */
export const batching: Feature = (host) => {
  const send = createSender(host);
  const withSharedBackoff = createSharedBackoff(host.clock);
  const groups = new Set<Group>();

  function openGroup(plan: BatchPlan, { endpoint, baseUrl }: Target, keys?: ReadonlySet<string>): Group {
    const group: Group = { plan, endpoint, baseUrl, keys, members: [] };
    groups.add(group);
    return group;
  }

  /** A group waits for a task in which nobody joins, because timers that fall due together, as for retries, each have their own. */
  function closeSoon(group: Group): void {
    const size = group.members.length;
    group.cancelTimer = afterTask(host.clock, () =>
      group.members.length > size ? closeSoon(group) : void close(group),
    );
  }

  async function close(group: Group): Promise<void> {
    const { plan, baseUrl, keys } = group;
    groups.delete(group);
    group.cancelTimer?.();
    // A change of user has aborted the attempts of the last one by now.
    const left = (await Promise.all(group.members)).filter(
      (member): member is Member => !!member && !member.attempt.signal.aborted,
    );
    while (left.length > 0) {
      const count = keys
        ? left.length
        : countThatFits(
            host,
            plan,
            left.map(({ args }) => args),
            baseUrl,
          );
      void send(plan, left.splice(0, count));
    }
  }

  /** Starts the writes that wait right behind the first of a queue, as far as they fit one batch. Gives the keys of all. */
  function takeAlong(first: Entry, plan: BatchPlan, behind: readonly Entry[]): Set<string> {
    const isAlike = (write: Entry): boolean =>
      write.endpoint === first.endpoint && write.baseUrl === first.baseUrl && planOf(write) === plan;
    const firstOther = behind.findIndex((write) => !isAlike(write));
    const alike = [first, ...behind.slice(0, firstOther < 0 ? undefined : firstOther)];
    const count = countThatFits(
      host,
      plan,
      alike.map(({ args }) => args),
      first.baseUrl,
    );
    const keys = new Set([first.key]);
    for (const write of alike.slice(1, count)) {
      if (!host.use(queues).sendOutOfTurn(write)) break;
      keys.add(write.key);
    }
    return keys;
  }

  function groupFor(attempt: Attempt, plan: BatchPlan): Group {
    const { key, endpoint, baseUrl } = attempt;
    const entry = host.cache.get(key);
    const behind = entry && host.use(queues).behind(entry, plan.max);
    for (const group of groups) {
      if (behind ? group.keys?.has(key) : !group.keys && group.endpoint === endpoint && group.baseUrl === baseUrl) {
        return group;
      }
    }
    return openGroup(plan, attempt, behind && takeAlong(entry, plan, behind));
  }

  function join(attempt: Attempt, plan: BatchPlan): Promise<Answer> {
    const { session } = host.endpoints.settingsOf(plan.carrier);
    if (session !== undefined) attempt.dependOn([], [session]);
    const group = groupFor(attempt, plan);
    return new Promise((resolve, reject) => {
      const member = checkArgs(attempt).then(
        (args) => ({ attempt, args, resolve, reject }),
        (error: unknown) => {
          reject(error);
          return undefined;
        },
      );
      if (group.members.push(member) >= (group.keys?.size ?? plan.max)) void close(group);
      else if (!group.cancelTimer) closeSoon(group);
    });
  }

  host.attach({
    adjust(target) {
      const plan = planOf(target);
      if (!plan) return target;
      checkPair(target, plan);
      return { ...target, settings: withSharedBackoff(target.settings) };
    },
    answer(attempt) {
      const plan = planOf(attempt);
      return plan && join(attempt, plan);
    },
    disposed: () => groups.forEach((group) => group.cancelTimer?.()),
  });
};

function checkPair({ endpoint: { name, kind, declaration } }: Target, { carrier, pick }: BatchPlan): void {
  const refuse = (reason: string): never => {
    throw failure(name, 'request', reason);
  };
  if (declaration.transform) refuse('a batched call has no response of its own to `transform`. Do that in `pick`.');
  if (kind === 'query' && !pick) refuse("a query's batch needs `pick`, which finds each call's part of the answer.");
  if (kind === 'mutation' && carrier.kind === 'query') {
    refuse(`writes need a mutation to carry them, and ${carrier.name} is a query.`);
  }
}
