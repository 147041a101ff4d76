import type { Tokens } from 'wirechart';
import { Refusal } from './refusal.ts';

export interface TokenIssuer {
  signIn(username: string, password: string): Tokens;
  /** Answers as RFC 6749 says. Each refresh token works once. */
  refresh(refreshToken: string): object;
  isValid(authorization: string | undefined): boolean;
  expireAll(): void;
}

export function createTokenIssuer(): TokenIssuer {
  const accessTokens = new Set<string>();
  const refreshTokens = new Set<string>();

  function issue(): Tokens {
    const tokens = { accessToken: crypto.randomUUID(), refreshToken: crypto.randomUUID() };
    accessTokens.add(`Bearer ${tokens.accessToken}`);
    refreshTokens.add(tokens.refreshToken);
    return tokens;
  }

  return {
    signIn(username, password) {
      if (username !== 'demo' || password !== 'demo') throw new Refusal(403, 'The user name or password is wrong.');
      return issue();
    },
    refresh(spent) {
      if (!refreshTokens.delete(spent)) throw new Refusal(400, 'Sign in again.', 'invalid_grant');
      const { accessToken, refreshToken } = issue();
      return { token_type: 'Bearer', access_token: accessToken, refresh_token: refreshToken };
    },
    isValid: (authorization = '') => accessTokens.has(authorization),
    expireAll: () => accessTokens.clear(),
  };
}
