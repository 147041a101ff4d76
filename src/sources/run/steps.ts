import type { Endpoint } from '../../endpoint/endpoint.ts';
import type { Tag } from '../../endpoint/tags.ts';
import type { Endpoints, Target } from '../../endpoint/target.ts';

/** What a chain reads of a step's entry. */
interface StepEntry {
  readonly state: { readonly status: string };
  readonly tags: readonly Tag[];
  readonly sessions: readonly string[];
}

/** What a chain needs of the client to make its steps. */
export interface StepHost {
  readonly endpoints: Endpoints;
  call(target: Target, signal: AbortSignal | undefined): Promise<unknown>;
  entryAt(key: string): StepEntry | undefined;
  /** How often the user of any session has changed. */
  userChanges(): number;
  report(error: unknown): void;
}

/** A step goes to the base URL that its chain began with. */
export function stepTarget(
  { endpoints }: StepHost,
  chain: Target,
  endpoint: Endpoint,
  args: unknown,
  options: object | undefined,
): Target {
  const call = endpoints.resolve(endpoint, args, options, chain.baseUrl);
  const target = { ...call, settings: { ...call.settings, isStep: true } };
  // A query's entry is shared with others, so it belongs to no chain.
  return endpoint.kind === 'query' ? target : { ...target, chain };
}
