import { waitFor } from 'xstate';
import type { RefreshFailure } from '../../machines/session.ts';
import { failure, RequestError, type ErrorKind } from '../errors/request-error.ts';
import { dueAt, type Grant } from './grant.ts';
import type { Runtime } from './runtime.ts';
import type { IssuedTicket } from './ticket.ts';

/** Where requests wait for the session's one refresh. */
export interface Renewal {
  isNeeded(): boolean;
  wait(endpoint: string, rejected?: IssuedTicket): Promise<void>;
}

const isUnderWay = ({ value }: { value: string }): boolean => value === 'refreshing' || value === 'backing-off';

function errorFor(endpoint: string, cause: RefreshFailure): RequestError {
  // The token endpoint's own 400 or 404 would read as this endpoint's.
  const kind = cause.retryable ? (cause.kind as ErrorKind) : 'auth';
  const { status, code } = cause instanceof RequestError ? cause : { status: undefined, code: undefined };
  return failure(endpoint, kind, `the token could not be refreshed: ${cause.message}`, {
    retryable: cause.retryable,
    cause,
    ...(status && cause.retryable && { status }),
    ...(code !== undefined && { code }),
  });
}

export function createRenewal({ actor, keyring, options, surroundings, spoiled }: Runtime): Renewal {
  const { refresh, refreshMargin = 60_000 } = options;
  /** Each grant gets one refresh ahead of expiry. If that fails, the server decides when the token is over. */
  const tried = new WeakSet<Grant>();

  function isDue(): boolean {
    const { grant } = keyring;
    if (!grant || !refresh || tried.has(grant)) return false;
    return surroundings.now() >= dueAt(grant, refreshMargin) || (spoiled.has(grant) && !grant.accessToken);
  }

  async function round(endpoint: string, epoch: number, rejected?: Grant): Promise<void> {
    const { grant } = keyring;
    if (grant && keyring.epoch === epoch && (grant === rejected || isDue())) {
      tried.add(grant);
      actor.send({ type: grant === rejected ? 'TOKEN_REJECTED' : 'TOKEN_DUE' });
    }
    // The event is only queued if the chart is in the middle of a step.
    await Promise.resolve();
    const { context } = await waitFor(actor, (snapshot) => !isUnderWay(snapshot));
    if (keyring.epoch !== epoch) throw failure(endpoint, 'auth', 'the session ended before the request was sent.');
    if (context.tokenRejected && context.failure) throw errorFor(endpoint, context.failure);
  }

  return {
    isNeeded: () => !!keyring.grant && (isUnderWay(actor.getSnapshot()) || isDue()),
    async wait(endpoint, rejected) {
      const epoch = rejected?.epoch ?? keyring.epoch;
      await round(endpoint, epoch, rejected?.sent);
      // Tokens taken from storage may be as old as the ones they replace.
      if (isDue()) await round(endpoint, epoch);
      if (keyring.grant && isDue()) tried.add(keyring.grant);
    },
  };
}
