import { isSecretName } from '../../platform/secrets.ts';

export const hidden = '[redacted]';

/** Hides each secret, without its scheme, as it is and as a URL or JSON would spell it. */
export function maskValues(text: string, secrets: string[]): string {
  return secrets
    .map((secret) => secret.replace(/^\w+ /, ''))
    .filter((secret) => secret.length > 5) // Shorter ones would match ordinary words.
    .flatMap((secret) => [secret, encodeURIComponent(secret), secret.replaceAll('/', '\\/')])
    .reduce((masked, secret) => masked.replaceAll(secret, hidden), text);
}

/** The start of a body that could not be parsed, up to the first field that may hold a credential. */
export function safeStart(text: string): string {
  const start = text.slice(0, 120);
  const secret = [...start.matchAll(/([\w-]+)"?\s*[:=]/g)].find(([, name]) => isSecretName(name!));
  return secret ? start.slice(0, secret.index) + hidden : start;
}
