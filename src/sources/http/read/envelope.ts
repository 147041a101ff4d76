import type { Envelope } from '../../../endpoint/http-options.ts';
import { amend, toRequestError, type RequestError } from '../../../errors/request-error.ts';
import { withVerdict } from '../../../errors/session-verdict.ts';
import { isPlainObject, mapLeaves } from '../../../platform/plain.ts';
import { bodyFailure } from '../failures.ts';
import { maskValues } from '../mask.ts';

type Code = string | number;

export interface EnvelopeOptions<Body = Record<string, unknown>> {
  /** Whether the body reports a success. */
  ok(body: Body): boolean;
  /** The data in a body that reports a success. */
  data(body: Body): unknown;
  /** The code and the message in a body that reports a failure. */
  error(body: Body): { code?: unknown; message?: unknown } | undefined;
  /** The app's own words for a code, shown in place of the server's message. */
  messages?: Record<Code, string>;
  /** The message for a code that has none, in `messages` or from the server. Default: one that names the endpoint. */
  fallbackMessage?: string | ((code: Code) => string);
  /** Codes that mean the token has expired: the session refreshes it and the request is replayed. */
  expired?: readonly Code[];
  /** Codes that end the session. */
  signedOut?: readonly Code[];
  /** Codes of failures that pass, which are retried like a 503. */
  retry?: readonly Code[];
}

/** Describes the object that an API wraps around its answers, so that endpoints see only the data or the failure. */
export function envelope<Body = Record<string, unknown>>(options: EnvelopeOptions<Body>): Envelope {
  for (const name of ['ok', 'data', 'error'] as const) {
    if (typeof options[name] !== 'function') {
      throw new TypeError(`envelope(): \`${name}\` must be a function of the body.`);
    }
  }

  const { fallbackMessage } = options;
  const messageFor = typeof fallbackMessage === 'function' ? fallbackMessage : () => fallbackMessage;

  /** The failure in the words of its body, or nothing if the body has none. */
  function describe(endpoint: string, error: RequestError): RequestError | undefined {
    const reported = options.error(error.body as Body);
    const code = typeof reported?.code === 'string' || typeof reported?.code === 'number' ? reported.code : undefined;
    const ownWords = code !== undefined && Object.hasOwn(options.messages ?? {}, code) && options.messages?.[code];
    const message = ownWords || (typeof reported?.message === 'string' && reported.message);
    if (code === undefined && !message) return undefined;

    // Servers switch between 401 and "401" from one route to the next.
    const means = (codes: readonly Code[] = []): boolean => codes.some((listed) => `${listed}` === `${code}`);
    const described = amend(error, {
      endpoint,
      message: message || messageFor(code as Code) || `${endpoint}: the server reported the code ${code}.`,
      retryable: error.retryable || means(options.retry),
      ...(code !== undefined && { code }),
    });
    if (means(options.signedOut)) return withVerdict(described, 'signed-out');
    return means(options.expired) ? withVerdict(described, 'expired') : described;
  }

  return {
    open(endpoint, body, response, secrets) {
      if (typeof body !== 'object' || body === null) {
        throw bodyFailure('parse', 'the response has no envelope. Set `envelope: false` on the endpoint.', response);
      }
      if (options.ok(body as Body)) return options.data(body as Body);
      const known = secrets();
      const safeBody = mapLeaves(body, (leaf) => (typeof leaf === 'string' ? maskValues(leaf, known) : leaf));
      const reason = 'the envelope reports no success and no error. If this endpoint has none, set `envelope: false`.';
      const error = bodyFailure('api', reason, response, { body: safeBody });
      throw describe(endpoint, error) ?? toRequestError(endpoint, error);
    },
    explain(endpoint, error) {
      try {
        return (isPlainObject(error.body) && describe(endpoint, error)) || error;
      } catch {
        // A gateway's error has another shape than the API's, and must stay an `http` failure that can be retried.
        return error;
      }
    },
  };
}
