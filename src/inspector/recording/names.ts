import type { Target } from '../../endpoint/target.ts';
import type { Host } from '../../features/feature.ts';
import { isSecretName } from '../../platform/secrets.ts';

/** Hides the tokens of all the client's sessions. */
export function redact(host: Host, text: string): string {
  return [...host.sessions.values()].reduce((result, session) => session.redact(result), text);
}

/** A short name that tells entries apart, such as `GET accounts/7 query:{page:2}` or `POST transfers #3`. */
export function nameOf(host: Host, { key, endpoint, args, settings }: Target): string {
  const number = endpoint.kind === 'mutation' ? key.slice(key.lastIndexOf(' #')) : '';
  if (settings.carries) return `${endpoint.name}${number}, a batch of ${settings.carries.length}`;
  if (settings.secret) return endpoint.name + number;

  const unused = new Map(Object.entries(args.path ?? {}));
  const filled = endpoint.name.replace(/\{(\w+)\}/g, (placeholder, parameter: string) => {
    const value: unknown = unused.get(parameter);
    if (isSecretName(parameter) || (typeof value !== 'string' && typeof value !== 'number')) return placeholder;
    unused.delete(parameter);
    return `${value}`;
  });
  const path = unused.size > 0 ? Object.fromEntries(unused) : undefined;
  return redact(host, number ? filled + number : `${filled} ${host.endpoints.fingerprint({ ...args, path })}`.trim());
}
