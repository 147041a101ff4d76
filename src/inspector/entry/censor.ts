import type { Host } from '../../features/feature.ts';
import { isPlainObject } from '../../platform/plain.ts';
import { isSecretName } from '../../platform/secrets.ts';
import { maskValues } from '../../sources/http/mask.ts';
import { maskFields } from '../../sources/http/observe/redact.ts';
import { redact } from '../recording/names.ts';

/** Keeps credentials out of a tree. */
export interface Censor {
  /** Hides the sessions' tokens, what follows a name like `token=`, and any echo of a credential that was sent. */
  text(text: string): string;
  /** Whether a field is shown as `[redacted]`. */
  hides(key: string | number, value: unknown): boolean;
}

/** Names that only mention a credential, such as `tokenCount`, `passwordChangedAt` and `nextPageToken`. */
const harmlessName = /(?:[a-z](?:At|Count|Date|Type)|_(?:at|count|date|type)|[pP]age_?[tT]oken)$/;

/** `sent` is what the request was given. `revealed` has the names that the app has said are no credentials. */
export function createCensor(host: Host, sent: unknown, revealed: readonly string[]): Censor {
  const isSecret = (name: string): boolean =>
    isSecretName(name) && !harmlessName.test(name) && !revealed.includes(name);

  function secretsIn(value: unknown): string[] {
    if (!Array.isArray(value) && !isPlainObject(value)) return [];
    return Object.entries(value).flatMap(([name, part]: [string, unknown]) =>
      typeof part === 'string' && isSecret(name) ? part : secretsIn(part),
    );
  }

  const secrets = secretsIn(sent);
  return {
    text: (text) => maskFields(maskValues(redact(host, text), secrets), isSecret),
    // A flag or an empty value gives nothing away.
    hides: (key, value) =>
      typeof key === 'string' && isSecret(key) && typeof value !== 'boolean' && (value ?? '') !== '',
  };
}
