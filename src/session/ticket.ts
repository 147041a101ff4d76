import { amend, type RequestError } from '../errors/request-error.ts';
import { verdictOf, type SessionVerdict } from '../errors/session-verdict.ts';
import type { Credential } from '../sources/source.ts';
import type { Grant } from './grant.ts';
import type { SessionOptions, TokenPlacement } from './options.ts';
import type { Ticket } from './port.ts';
import type { Runtime } from './runtime.ts';

function place(token: string, sendAs: TokenPlacement = { header: 'Authorization', scheme: 'Bearer' }): Credential {
  if ('query' in sendAs) return { in: 'query', name: sendAs.query, value: token, token };
  if ('form' in sendAs) return { in: 'form', name: sendAs.form, value: token, token };
  return { in: 'header', name: sendAs.header, value: sendAs.scheme ? `${sendAs.scheme} ${token}` : token, token };
}

/** OAuth errors that refuse this one request, and that a refresh cannot mend (RFC 6750, RFC 9470, RFC 9449). */
const demandsMore = /^(insufficient_\w+|use_dpop_nonce|invalid_dpop_proof)$/;

/** The code with which a 401 asks for more than a valid token, as for a stronger or more recent login. */
function demandIn({ status, response, body }: RequestError): string | undefined {
  const parameters = response?.headers
    .get('www-authenticate')
    ?.matchAll(/([\w-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*))/g);
  const inHeader = Array.from(
    parameters ?? [],
    ([, name, quoted, bare]) => name?.toLowerCase() === 'error' && (quoted ?? bare),
  );
  // Across origins a browser hides the header unless the server exposes it, and many repeat the code in the body.
  const codes = [...inHeader, (body as { error?: unknown } | null | undefined)?.error];
  return status === 401
    ? codes.find((code): code is string => typeof code === 'string' && demandsMore.test(code))
    : undefined;
}

function judge(error: RequestError, { isExpired, isSignedOut }: SessionOptions): SessionVerdict | undefined {
  if (verdictOf(error) === 'unrelated') return undefined;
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
      const error = surroundings.redactor.error(failed);
      const code = demandIn(failed);
      if (code) return { error: amend(error, { kind: 'auth', retryable: false, code }), tokenRejected: false };
      const verdict = verdictOn(failed);
      if (!verdict) return { error, tokenRejected: false };
      // What the server says of a token that has since been replaced says nothing of the session.
      const isOver = verdict === 'signed-out' && ticket.sent === keyring.grant;
      if (isOver) void keyring.end('revoked');
      return { error: amend(error, { kind: 'auth', retryable: false }), tokenRejected: !isOver };
    },
  };
  return ticket;
}
