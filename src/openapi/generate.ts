import { Names, camelCase } from './names.ts';
import { describeEndpoint, type EndpointPlan } from './operations/endpoint.ts';
import { listOperations, LeftOut, type Operation } from './operations/operation.ts';
import { printFile } from './print/file.ts';
import type { Place } from './read/place.ts';
import { Problem } from './read/problem.ts';
import { SchemaReader } from './shapes/schemas.ts';

export interface Choices {
  /** Each of these lists holds what was given for its option, where one item may be several with commas. */
  tags: readonly string[];
  operations: readonly string[];
  asQuery: readonly string[];
  asStream: readonly string[];
  zod: boolean;
  cacheTags: boolean;
}

export interface Generated {
  code: string;
  /** What the code declares, as in "3 queries, 1 mutation". */
  summary: string;
  /** What was left out, and what the app must know. */
  warnings: string[];
}

/** Makes the code for a spec. Throws a `Problem` if the spec cannot be read. */
export function generate(spec: Place, choices: Choices): Generated {
  checkVersion(spec);
  const names = new Names();
  const warnings: string[] = [];
  const all = listOperations(spec);
  const exportNames = nameOperations(all, names);
  const byName = (option: string, given: readonly string[]): Set<Operation> =>
    matching(all, option, given, (operation) => [operation.id, exportNames.get(operation)]);
  const tagged = matching(all, '--tag', choices.tags, ({ tags }) => tags);
  const named = byName('--operation', choices.operations);
  const [asQuery, asStream] = [byName('--as-query', choices.asQuery), byName('--as-stream', choices.asStream)];
  const chosen = tagged.size + named.size === 0 ? all : all.filter((each) => tagged.has(each) || named.has(each));

  const schemas = new SchemaReader(spec, names);
  const endpoints = chosen.flatMap((operation): EndpointPlan | [] => {
    const name = exportNames.get(operation) as string;
    const title = `${name} (${operation.method} ${operation.path})`;
    const notes: string[] = [];
    const kind = asStream.has(operation) ? 'stream' : asQuery.has(operation) ? 'query' : undefined;
    try {
      const context = { operation, schemas, warn: (note: string) => void notes.push(`${title}: ${note}`) };
      const endpoint = describeEndpoint(context, name, kind, choices.cacheTags);
      warnings.push(...notes);
      return endpoint;
    } catch (thrown) {
      if (!(thrown instanceof LeftOut)) throw thrown;
      warnings.push(`Left out ${title}: ${thrown.message}`);
      return [];
    }
  });
  const webhooks = spec
    .get('webhooks')
    .entries()
    .map(([name]) => name);
  if (webhooks.length > 0) warnings.push(`Left out the webhooks, which the server calls: ${webhooks.join(', ')}.`);
  if (choices.cacheTags && !chosen.some(({ tags }) => tags.length > 0)) {
    warnings.push('--cache-tags does nothing here: the operations have no tags.');
  }

  const code = printFile({ spec, endpoints, models: schemas.finish(), names, zod: choices.zod });
  return {
    code,
    warnings: [...warnings, ...schemas.warnings],
    summary: summarise(endpoints, chosen.length - endpoints.length),
  };
}

function checkVersion(spec: Place): void {
  const [swagger, openapi] = [spec.get('swagger').text(), spec.get('openapi').text()];
  if (/^2(\.0)?$/.test(swagger ?? '') || /^3(\.[0-2](\D|$)|$)/.test(openapi ?? '')) return;
  const version = openapi ?? swagger;
  const found = version ? `it is of version ${version}` : 'it has no `openapi` or `swagger` field';
  throw spec.problem(`${found}. Give a Swagger 2 or OpenAPI 3.0 to 3.2 file.`);
}

/**
 * A name depends neither on the order of the spec nor on which operations are chosen. Of those that want the same
 * one, it goes to the first by route that has it as its operationId, and the others have their routes added.
 */
function nameOperations(operations: readonly Operation[], names: Names): Map<Operation, string> {
  const wordsOf = ({ method, path }: Operation): string => `${method.toLowerCase()} ${path.replaceAll('{', ' by ')}`;
  const wish = (operation: Operation): string => camelCase(operation.id ?? '') || camelCase(wordsOf(operation));
  const rank = ({ id, path, method }: Operation): string => `${id ? 0 : 1} ${path} ${method}`;
  const sorted = [...operations].sort((one, other) => (rank(one) < rank(other) ? -1 : 1));

  const given = new Map<Operation, string>();
  const wished = new Set<string>();
  for (const operation of sorted) {
    if (!wished.has(wish(operation))) given.set(operation, names.take(wish(operation)));
    wished.add(wish(operation));
  }
  for (const operation of sorted) {
    if (!given.has(operation)) {
      given.set(operation, names.take(camelCase(`${operation.id ?? ''} ${wordsOf(operation)}`)));
    }
  }
  return given;
}

/** The operations that have one of the given labels. A label that none has is a mistake. */
function matching(
  operations: readonly Operation[],
  option: string,
  given: readonly string[],
  labelsOf: (operation: Operation) => readonly (string | undefined)[],
): Set<Operation> {
  const having = (label: string): Operation[] => operations.filter((each) => labelsOf(each).includes(label));
  // A label may itself hold a comma.
  const labels = given.flatMap((text) => (having(text).length > 0 ? text : text.split(',').map((part) => part.trim())));
  return new Set(
    labels.flatMap((label) => {
      if (having(label).length > 0) return having(label);
      const known = [...new Set(operations.flatMap((each) => labelsOf(each).filter(Boolean)))];
      const hint =
        known.length > 0
          ? `It has ${known.slice(0, 20).join(', ')}${known.length > 20 ? ' and more' : ''}.`
          : 'It has none.';
      throw new Problem(`${option}: the spec has no "${label}". ${hint}`);
    }),
  );
}

function summarise(endpoints: readonly EndpointPlan[], leftOut: number): string {
  const plurals = { query: 'queries', mutation: 'mutations', stream: 'streams' };
  const counts = Object.entries(plurals).flatMap(([kind, plural]) => {
    const count = endpoints.filter((endpoint) => endpoint.kind === kind).length;
    return count === 0 ? [] : `${count} ${count === 1 ? kind : plural}`;
  });
  return (counts.join(', ') || 'no endpoints') + (leftOut > 0 ? `; ${leftOut} left out` : '');
}
