import type { Host } from '../../features/feature.ts';
import { isPlainObject } from '../../platform/plain.ts';
import { isSecretName } from '../../platform/secrets.ts';
import { maskValues } from '../../sources/http/mask.ts';
import { maskFields } from '../../sources/http/observe/redact.ts';
import { redact } from '../recording/names.ts';

/** Takes the credentials out of a text. */
export type Censor = (text: string) => string;

/** Hides the sessions' tokens, what follows a name like `token=`, and any echo of the credentials in `sent`. */
export function createCensor(host: Host, sent: unknown): Censor {
  const secrets = secretsIn(sent);
  return (text) => maskFields(maskValues(redact(host, text), secrets), isSecretName);
}

function secretsIn(value: unknown): string[] {
  if (!Array.isArray(value) && !isPlainObject(value)) return [];
  return Object.entries(value).flatMap(([name, part]: [string, unknown]) =>
    typeof part === 'string' && isSecretName(name) ? part : secretsIn(part),
  );
}
