import type { Grant } from './grant.ts';

const version = 1;

export function serialize(grant: Grant): string {
  return JSON.stringify({ version, ...grant });
}

/** The parser's own error is dropped, because it quotes the text. */
export function parse(text: string): Grant | 'newer' | 'damaged' {
  try {
    const { version: found, ...grant } = JSON.parse(text) as Grant & { version: number };
    if (found > version) return 'newer';
    const { signInId, owner, accessToken = '', refreshToken = '', revision, receivedAt, lifetime = 0 } = grant;
    const whole =
      found === version &&
      [signInId, owner, accessToken, refreshToken].every((field) => typeof field === 'string') &&
      [revision, receivedAt, lifetime].every(Number.isFinite);
    return whole ? grant : 'damaged';
  } catch {
    return 'damaged';
  }
}
