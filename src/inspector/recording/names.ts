import type { Core } from '../../client/core.ts';
import type { Entry } from '../../client/entry.ts';
import { isSecretName } from '../../platform/secrets.ts';

/** Hides the tokens of all the client's sessions. */
export function redact(core: Core, text: string): string {
  return [...core.sessions.values()].reduce((result, session) => session.redact(result), text);
}

/** A short name that tells entries apart, such as `GET accounts/7 query:{page:2}` or `POST transfers #3`. */
export function nameOf(core: Core, { key, endpoint, args, settings }: Entry): string {
  const number = endpoint.kind === 'mutation' ? key.slice(key.lastIndexOf(' #')) : '';
  if (settings.secret) return endpoint.name + number;

  const unused = new Map(Object.entries(args.path ?? {}));
  const filled = endpoint.name.replace(/\{(\w+)\}/g, (placeholder, parameter: string) => {
    const value: unknown = unused.get(parameter);
    if (isSecretName(parameter) || (typeof value !== 'string' && typeof value !== 'number')) return placeholder;
    unused.delete(parameter);
    return `${value}`;
  });
  const path = unused.size > 0 ? Object.fromEntries(unused) : undefined;
  return redact(core, number ? filled + number : `${filled} ${core.fingerprint({ ...args, path })}`.trim());
}
