import type { Args } from '../endpoint/http-options.ts';
import { conform, isSchema } from '../endpoint/schema.ts';
import type { Target } from '../endpoint/target.ts';
import { failure, messageOf } from '../errors/request-error.ts';
import { share, shareIfPossible } from '../platform/share.ts';
import { sendAttempt } from './http/attempt.ts';
import { runChain, type ChainHost } from './run/chain.ts';
import type { Answer, Attempt } from './source.ts';

/** Gets an answer, by HTTP or from `run`. The arguments and the answer pass the endpoint's schemas. */
export async function getAnswer(attempt: Attempt, chainHost: ChainHost): Promise<Answer> {
  const { endpoint, settings, memory, previous, signal } = attempt;
  const args = (memory.checkedArgs ??= await checkArgs(attempt));
  signal.throwIfAborted();

  if (!endpoint.route) {
    const data = await checkResponse(attempt, await runChain(chainHost, attempt, args));
    return { data: shareIfPossible(previous.data, data) };
  }

  const { data: body, response, notModified, validators } = await sendAttempt(attempt, endpoint.route, args);
  if (notModified) return { data: previous.data, validators: validators ?? previous.validators };

  let data = settings.response ? await checkResponse(attempt, body) : body;
  if (settings.transform) data = await settings.transform(data, response);
  try {
    return { data: share(previous.data, data), validators };
  } catch (cause) {
    const reason = `the response is refused: ${messageOf(cause)}.`;
    throw failure(endpoint.name, 'parse', reason, { status: response.status, response });
  }
}

/** The arguments as the endpoint's schemas convert them. */
export async function checkArgs({ endpoint, settings, args }: Target): Promise<Args> {
  const checked: Record<string, unknown> = { ...args };
  for (const part of ['path', 'query', 'headers', 'body'] as const) {
    const schema = settings[part];
    // A link comes with its own path and query, which a schema would refuse or add to.
    if (!isSchema(schema) || ((part === 'query' || part === 'path') && args.url && !args[part])) continue;
    checked[part] = await conform(endpoint.name, part, schema, part === 'body' ? args.body : (args[part] ?? {}));
  }
  return checked;
}

/** The data as the endpoint's `response` schema converts it, or a promise of that. */
export function checkResponse({ endpoint, settings }: Target, data: unknown): unknown {
  return settings.response ? conform(endpoint.name, 'response', settings.response, data) : data;
}
