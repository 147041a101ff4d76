import type { AttemptEvent } from '../../machines/job.ts';
import type { Entry } from '../cache/entry.ts';
import type { Settings } from '../endpoint/settings.ts';
import { joinTags, noTags, tagsFor, type Tag } from '../endpoint/tags.ts';
import { toRequestError } from '../errors/request-error.ts';
import { createAbortController } from '../platform/abort.ts';
import type { SessionPort, Ticket } from '../session/port.ts';
import type { Answer, Attempt, Memory } from '../sources/source.ts';
import type { Failures } from './failures.ts';
import type { Services } from './services.ts';

type Tell = (event: AttemptEvent) => void;

export function sessionOf({ sessions }: Pick<Services, 'sessions'>, settings: Settings): SessionPort | undefined {
  return settings.session === undefined ? undefined : sessions.get(settings.session);
}

/** Makes the attempts of one running chart, and keeps what they share. */
export class Attempts {
  readonly #services: Services;
  readonly #entry: Entry;
  readonly #failures: Failures;
  /** What the source keeps between attempts, such as the encoded body or a chain's writes. */
  #memory: Memory = {};
  /** The attempt that is under way. */
  #running: AbortController | undefined;
  #hasBegun = false;
  /** An attempt that the chart has given up. It is aborted at the end of the step, because abort handlers may call the client. */
  #abandoned: AbortController | undefined;
  /** The ticket of the last attempt, if the server refused its token. */
  #rejectedTicket: Ticket | undefined;
  /** The tags that the last attempt got from the steps of its chain. */
  #stepTags = noTags;

  constructor(services: Services, entry: Entry, failures: Failures) {
    this.#services = services;
    this.#entry = entry;
    this.#failures = failures;
  }

  get memory(): Memory {
    return this.#memory;
  }

  /** Whether the attempt that is under way has been handed to its source. */
  get hasBegun(): boolean {
    return this.#hasBegun;
  }

  get stepTags(): readonly Tag[] {
    return this.#stepTags;
  }

  /** Starts an attempt, and returns the function that the chart calls when it leaves `loading`. */
  start(number: number, settings: Settings, tell: Tell): () => void {
    const controller = createAbortController();
    this.#running = controller;
    this.#hasBegun = false;
    this.#stepTags = noTags;
    // Only a query has tags. The log would grow for as long as a stream is open.
    const log = this.#entry.endpoint.kind === 'query' ? this.#services.cache.invalidations : undefined;
    void this.#run(number, settings, controller.signal, log?.open() ?? 0, tell);
    return () => {
      log?.close();
      if (this.#running !== controller) return;
      this.#abandoned = controller;
      this.#running = undefined;
    };
  }

  abortAbandoned(): void {
    const abandoned = this.#abandoned;
    this.#abandoned = undefined;
    abandoned?.abort();
  }

  /** The request has ended, so the next one shares nothing with it. */
  forgetRequest(): void {
    this.#memory = {};
  }

  async renewToken(settings: Settings): Promise<void> {
    const { name } = this.#entry.endpoint;
    const rejected = this.#rejectedTicket;
    this.#rejectedTicket = undefined;
    try {
      await sessionOf(this.#services, settings)?.renew(name, rejected);
    } catch (thrown) {
      throw this.#failures.forChart(toRequestError(name, thrown));
    }
  }

  async #run(number: number, settings: Settings, signal: AbortSignal, logPosition: number, tell: Tell): Promise<void> {
    const { features } = this.#services;
    let ticket: Ticket | undefined;
    try {
      ticket = sessionOf(this.#services, settings)?.ticket(this.#entry.endpoint.name, settings.whenSignedOut);
      // The source runs the app's code, which must not happen in the middle of the chart's step.
      await Promise.resolve();
      if (signal.aborted) return;
      this.#hasBegun = true;
      const answer = await features.attempt(this.#describe(number, settings, signal, ticket, tell));
      if (!signal.aborted) tell(this.#commit(answer, settings, logPosition));
    } catch (thrown) {
      if (!signal.aborted) this.#fail(thrown, ticket, signal, tell);
    }
  }

  #describe(number: number, settings: Settings, signal: AbortSignal, ticket: Ticket | undefined, tell: Tell): Attempt {
    const { cache, clock, config, sessions } = this.#services;
    const entry = this.#entry;
    const { key, endpoint, args, baseUrl, chain } = entry;
    return {
      key,
      endpoint,
      args,
      baseUrl,
      chain,
      settings,
      number,
      signal,
      clock,
      config,
      memory: this.#memory,
      previous: entry.lastAnswer,
      authorize: ticket?.authorize,
      redact: (text) => [...sessions.values()].reduce((shown, session) => session.redact(shown), text),
      tell,
      onSend() {
        // After `await mutate(…)`, apps edit the cache to match the write. This request will have the write in its answer.
        if (number === 1 && entry.isInvalidatedByWrite) cache.write(entry, { origin: 'restart' });
      },
      dependOn: (tags, owners = []) => {
        if (!signal.aborted) this.#stepTags = joinTags(this.#stepTags, tags);
        cache.addSessions(entry, owners);
      },
    };
  }

  /** Writes the answer to the cache, unless it is out of date already. Gives the event that says which. */
  #commit({ data, validators }: Answer, settings: Settings, logPosition: number): AttemptEvent {
    const { cache } = this.#services;
    const entry = this.#entry;
    const isQuery = entry.endpoint.kind === 'query';
    const tags = isQuery ? joinTags(tagsFor(settings.provides, { args: entry.args, data }), this.#stepTags) : noTags;
    if (cache.invalidations.hasAnySince(logPosition, tags)) return { type: 'INVALIDATED', byWrite: false };

    // An answered attempt must not be aborted: its caller may still be reading a streamed download.
    this.#running = undefined;
    cache.write(entry, { origin: 'answer', data, validators, tags });
    return { type: 'ANSWERED' };
  }

  #fail(thrown: unknown, ticket: Ticket | undefined, signal: AbortSignal, tell: Tell): void {
    const raw = toRequestError(this.#entry.endpoint.name, thrown);
    let { error, tokenRejected } = ticket?.review(raw) ?? { error: raw, tokenRejected: false };
    // The review can end the session, and that cancels this request.
    if (signal.aborted) return;
    // A server can echo the tokens of any session, also to a call that belongs to none, such as a refresh.
    for (const session of this.#services.sessions.values()) error = session.scrub(error);
    this.#rejectedTicket = tokenRejected ? ticket : undefined;
    tell({ type: 'FAILED', error: this.#failures.forChart(error), tokenRejected });
  }
}
