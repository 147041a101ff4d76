import { streamMachine } from '../../machines/stream.ts';
import type { StreamJob } from '../../machines/stream-rules.ts';
import { failure, type ErrorData } from '../errors/request-error.ts';
import { planOf, type StreamSettings } from '../sources/stream/plan.ts';
import { RequestJob, type RequestParts } from './job.ts';
import type { Chart } from './lifecycle.ts';

const proxyAdvice = 'Check that no proxy buffers or cuts the response: nginx needs the header `X-Accel-Buffering: no`.';

/** Answers the stream chart's questions. machines/stream-rules.ts describes each method. */
class ConnectionJob extends RequestJob implements StreamJob {
  readonly #parts: RequestParts;

  constructor(parts: RequestParts) {
    super(parts);
    this.#parts = parts;
  }

  get #settings(): StreamSettings {
    return this.#parts.scheduled.settings() as StreamSettings;
  }

  idleTimeout(): number {
    return this.#settings.idleTimeout;
  }

  fellSilent(): ErrorData {
    const advice = 'Have the server send a comment or a message more often than that, or raise `idleTimeout`.';
    return this.#timeout(`nothing arrived for ${this.idleTimeout()} ms. ${advice}`);
  }

  override timedOut(): ErrorData {
    const advice = 'Have the server accept it before it has a first message, or raise `timeout`.';
    return this.#timeout(`the connection did not open within ${this.#settings.timeout} ms. ${advice}`);
  }

  #timeout(reason: string): ErrorData {
    const { entry } = this.#parts;
    const isHttp = planOf(entry).transport === 'http';
    return failure(entry.endpoint.name, 'timeout', isHttp ? `${reason} ${proxyAdvice}` : reason).toJSON();
  }

  forgetMessages(): void {
    const { services, entry } = this.#parts;
    if (planOf(entry).reduce) services.cache.write(entry, { origin: 'eviction' });
  }

  reopeningTime(): number | undefined {
    return this.#parts.attempts.memory.stream?.reopeningTime;
  }
}

/** Each stream's declaration holds this, so that an app without streams carries none of it. */
export const streamChart: Chart = {
  // Its states differ from the request chart's, and its context and events do not.
  machine: streamMachine as unknown as Chart['machine'],
  Job: ConnectionJob,
};
