import type { AttemptEvent } from '../../machines/job.ts';
import { conform, isSchema } from '../endpoint/schema.ts';
import { failure, messageOf, toRequestError } from '../errors/request-error.ts';
import { sendAttempt } from '../http/attempt.ts';
import type { HttpCall, Validators } from '../http/call.ts';
import type { Args } from '../http/options.ts';
import { runChain } from './chain.ts';
import type { Core } from './core.ts';
import { dropConfirmedLayers, type Entry, type Live, type Tag } from './entry.ts';
import { noteThrown } from './failures.ts';
import { share, shareIfPossible } from './share.ts';
import { tagsFor, tagsWithoutAnswer } from './tags.ts';

/** Makes `data` the entry's answer. Send `ANSWERED` next. */
export function keepAnswer(core: Core, entry: Entry, live: Live, data: unknown, validators?: Validators): void {
  entry.data = data;
  entry.updatedAt = core.clock.now();
  entry.stale = false;
  entry.validators = validators;
  dropConfirmedLayers(entry);
  live.answered = true;
  live.scratch = {};
}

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

type Given = Pick<HttpCall, 'attempt' | 'signal' | 'authorize' | 'onProgress'>;

/** Gets an answer, by HTTP or from `run`, and takes it through the endpoint's schemas. */
async function getAnswer(core: Core, entry: Entry, { scratch }: Live, tags: Set<Tag>, given: Given) {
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

/** The chart's `attempt` actor. */
export function startAttempt(
  core: Core,
  entry: Entry,
  live: Live,
  attempt: number,
  tell: (event: AttemptEvent) => void,
): () => void {
  const { endpoint, settings } = entry;
  const controller = (live.attempt = new AbortController());
  const { signal } = controller;
  const begunAt = core.invalidations.count;

  const isOutdated = (tags: readonly Tag[]): boolean =>
    tags.some((tag) => (core.invalidations.at.get(tag) ?? 0) > begunAt);

  async function run(): Promise<void> {
    const tags = new Set<Tag>();
    let ticket;
    try {
      ticket = settings.session?.ticket(endpoint.name, settings.whenSignedOut);
      const onProgress: Given['onProgress'] = (progress) => tell({ type: 'PROGRESS', progress });
      const { data, validators } = await getAnswer(core, entry, live, tags, {
        attempt,
        signal,
        onProgress,
        authorize: ticket?.authorize,
      });
      if (signal.aborted) return;

      if (endpoint.kind === 'query') {
        const provided = tagsFor({ args: entry.args, data }, settings.provides);
        const all = tags.size > 0 ? [...provided, ...tags] : provided;
        if (isOutdated(all)) return tell({ type: 'OUTDATED' });
        entry.tags = all.length > 0 ? all : undefined;
      }
      // There is nothing left to abort, and a streamed download is still being read.
      live.attempt = undefined;
      keepAnswer(core, entry, live, data, validators);
      tell({ type: 'ANSWERED' });
    } catch (thrown) {
      if (signal.aborted) return;
      const raw = toRequestError(endpoint.name, thrown);
      let { error, tokenRejected } = ticket?.review(raw) ?? { error: raw, tokenRejected: false };
      // A call outside a session, such as its refresh, can have its tokens echoed too.
      for (const session of core.sessions.values()) error = session.scrub(error);
      // The review can end the session, which cancels this request.
      if (signal.aborted) return;
      live.rejected = tokenRejected ? ticket : undefined;
      if (endpoint.kind === 'query') entry.tags = [...new Set([...tagsWithoutAnswer(entry), ...tags])];
      tell({ type: 'FAILED', error: noteThrown(entry, error), tokenRejected });
    }
  }

  void run();
  return () => {
    if (live.attempt !== controller) return;
    live.left = controller;
    live.attempt = undefined;
  };
}
