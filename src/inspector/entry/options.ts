import type { AnyEndpoint } from '../../endpoint/endpoint.ts';
import { callOptionNames } from '../../endpoint/option-names.ts';
import { defaultRetryLimit, type Settings } from '../../endpoint/settings.ts';
import { isPlainObject } from '../../platform/plain.ts';

/** The defaults that settings do not spell out. */
const implied = {
  query: { refetchOnMount: true, refetchOnFocus: true, refetchOnReconnect: true, poll: false },
  mutation: { idempotent: false, awaitRefetches: false },
  stream: {},
};

/** Options that only a declaration can set. Schemas are left out, since they would show only their library's insides. */
const declared = ['session', 'secret', 'idempotent', 'persist', 'queue', 'invalidates', 'fixedHeaders', 'styles'];
/** Options whose value is machinery. It is enough to know that they are on. */
const switches = ['envelope', 'progress', 'optimistic', 'batch', 'live', 'run', 'transform'];
/** Options that are listed field by field, as in `retry.limit`. */
const groups = ['retry', 'poll', 'queue', 'fetchOptions'];

/** The options that an entry's request runs with, by name. */
export function optionsInForce(kind: AnyEndpoint['kind'], settings: Settings): Record<string, unknown> {
  const mayRetry = kind === 'query' || settings.idempotent;
  const retry = { ...settings.retry, limit: mayRetry ? (settings.retry.limit ?? defaultRetryLimit) : 0 };
  const given: Record<string, unknown> = { ...settings, retry };
  const defaults: Record<string, unknown> = implied[kind];
  const names = [...new Set([...callOptionNames[kind], ...declared, ...switches])].sort();

  const options = names.flatMap((name): [string, unknown][] => {
    const value = given[name] ?? defaults[name];
    if (value === undefined) return [];
    if (switches.includes(name)) return [[name, !!value]];
    if (!groups.includes(name) || !isPlainObject(value)) return [[name, value]];
    return Object.entries(value).map(([field, part]) => [`${name}.${field}`, part]);
  });
  return Object.fromEntries(options);
}
