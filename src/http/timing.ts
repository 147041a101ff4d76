import type { Interceptor, InterceptorContext } from './options.ts';
import { traceAttempts, type Timings } from './trace.ts';

/** `status` is missing if no response came. */
export type AttemptTimings = Timings & InterceptorContext & { status: number | undefined };

/** An interceptor that tells `listener` where the time of each attempt went, once it is over. */
export function timing(listener: (timings: AttemptTimings) => void): Interceptor {
  return traceAttempts({
    maxBodyLength: 0,
    onEnd: ({ endpoint, key, attempt, meta, response, timings }) =>
      listener({ endpoint, key, attempt, meta, status: response?.status, ...timings }),
  });
}
