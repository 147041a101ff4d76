import { amend, type RequestError } from '../errors/request-error.ts';
import { verdictOf, type SessionVerdict } from '../errors/session-verdict.ts';
import type { Credential } from '../sources/source.ts';
import type { Grant } from './grant.ts';
import type { SessionOptions, TokenPlacement } from './options.ts';
import type { Ticket } from './port.ts';
import type { Runtime } from './runtime.ts';

function place(token: string, sendAs: TokenPlacement = { header: 'Authorization', scheme: 'Bearer' }): Credential {
  if ('query' in sendAs) return { in: 'query', name: sendAs.query, value: token };
  if ('form' in sendAs) return { in: 'form', name: sendAs.form, value: token };
  return { in: 'header', name: sendAs.header, value: sendAs.scheme ? `${sendAs.scheme} ${token}` : token };
}

function judge(error: RequestError, { isExpired, isSignedOut }: SessionOptions): SessionVerdict | undefined {
  if (isSignedOut?.(error)) return 'signed-out';
  return verdictOf(error) ?? ((isExpired ? isExpired(error) : error.status === 401) ? 'expired' : undefined);
}

/** A ticket that remembers what it was used with. */
export interface IssuedTicket extends Ticket {
  readonly epoch: number;
  sent?: Grant;
}

export function issueTicket({ keyring, surroundings, options, spoiled }: Runtime): IssuedTicket {
  const isSameUser = (): boolean => keyring.epoch === ticket.epoch;

  function verdictOn(error: RequestError): SessionVerdict | undefined {
    try {
      return ticket.sent && isSameUser() ? judge(error, options) : undefined;
    } catch (thrown) {
      surroundings.report(thrown);
      return undefined;
    }
  }

  const ticket: IssuedTicket = {
    epoch: keyring.epoch,
    authorize() {
      const grant = isSameUser() ? keyring.grant : undefined;
      ticket.sent = grant;
      if (!grant?.accessToken) return undefined;
      return place(spoiled.has(grant) ? 'expired' : grant.accessToken, options.sendAs);
    },
    review(failed) {
      const verdict = verdictOn(failed);
      const error = surroundings.redactor.error(failed);
      if (!verdict) return { error, tokenRejected: false };
      // What the server says of a token that has since been replaced says nothing of the session.
      const isOver = verdict === 'signed-out' && ticket.sent === keyring.grant;
      if (isOver) void keyring.end('revoked');
      return { error: amend(error, { kind: 'auth', retryable: false }), tokenRejected: !isOver };
    },
  };
  return ticket;
}
