import { conform, isSchema } from '../endpoint/schema.ts';
import { failure, messageOf } from '../errors/request-error.ts';
import { sendAttempt } from '../sources/http/attempt.ts';
import type { HttpCall, Validators } from '../sources/http/call.ts';
import type { Args } from '../endpoint/http-options.ts';
import { runChain } from './chain.ts';
import type { Core } from './core.ts';
import type { Entry, Live, Tag } from './entry.ts';
import { share, shareIfPossible } from './share.ts';

async function checkArgs({ endpoint, settings, args }: Entry): Promise<Args> {
  const checked = { ...args };
  for (const part of ['query', 'headers', 'body'] as const) {
    const schema = settings[part];
    // A link comes with its own query, which the schema would refuse or add to.
    if (!isSchema(schema) || (part === 'query' && args.url && !args.query)) continue;
    checked[part] = (await conform(
      endpoint.name,
      part,
      schema,
      part === 'body' ? args.body : (args[part] ?? {}),
    )) as object;
  }
  return checked;
}

export type Given = Pick<HttpCall, 'attempt' | 'signal' | 'authorize' | 'onProgress'>;

/** Gets an answer, by HTTP or from `run`, and takes it through the endpoint's schemas. */
export async function getAnswer(
  core: Core,
  entry: Entry,
  { scratch }: Live,
  tags: Set<Tag>,
  given: Given,
): Promise<{ data: unknown; validators?: Validators }> {
  const { endpoint, settings, key, baseUrl } = entry;
  const { name, kind, route } = endpoint;
  const check = (data: unknown): unknown =>
    settings.response ? conform(name, 'response', settings.response, data) : data;

  const args = (scratch.checkedArgs ??= await checkArgs(entry));
  given.signal.throwIfAborted();
  if (!route) {
    const data = await check(await runChain(core, entry, args, scratch, given.signal, tags));
    return { data: shareIfPossible(entry.data, data) };
  }

  const {
    data: body,
    response,
    notModified,
    validators,
  } = await sendAttempt({
    ...given,
    endpoint: name,
    kind,
    key,
    route,
    baseUrl,
    args,
    scratch,
    config: core.options,
    clock: core.clock,
    redact: (text) => [...core.sessions.values()].reduce((shown, session) => session.redact(shown), text),
    options: settings,
    headers: isSchema(settings.headers) ? undefined : settings.headers,
    validators: entry.validators,
  });
  if (notModified) return { data: entry.data, validators: validators ?? entry.validators };

  let data = await check(body);
  if (settings.transform) data = await settings.transform(data, response);
  try {
    return { data: share(entry.data, data), validators };
  } catch (cause) {
    throw failure(name, 'parse', `the response is refused: ${messageOf(cause)}.`, {
      status: response.status,
      response,
    });
  }
}
