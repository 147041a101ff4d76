import { toRequestError } from '../../errors/request-error.ts';
import type { HttpCall, Reply } from './call.ts';
import { intercept } from './send/intercept.ts';
import { prepare } from './build/prepare.ts';
import { readReply } from './read/reply.ts';
import { transmit } from './send/transport.ts';

/** Makes one attempt. Every failure rejects with a `RequestError`. */
export async function sendAttempt(call: HttpCall): Promise<Reply> {
  try {
    const startedAt = call.clock.now();
    const prepared = await prepare(call);
    const answer = call.config.interceptors?.length ? intercept(call, prepared, startedAt) : transmit(call, prepared);
    return await readReply(call, prepared, await answer);
  } catch (thrown) {
    throw toRequestError(call.endpoint, thrown);
  }
}
