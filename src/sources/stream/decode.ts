import { resultOf } from '../../endpoint/schema.ts';
import { isThenable } from '../../errors/reporter.ts';
import { failure, messageOf, RequestError } from '../../errors/request-error.ts';
import { share } from '../../platform/share.ts';
import { decodeUtf8 } from '../../platform/text.ts';
import { refuse } from '../http/failures.ts';
import { converterPart } from '../http/formats/converters.ts';
import { safeStart } from '../http/mask.ts';
import type { Frame } from './frames.ts';
import type { StreamAttempt } from './plan.ts';

/** Text that is shorter than this cannot be nested deeper than a response may be. */
const shortestTooDeep = 1000;

/** Gives a frame's message, or a promise of it if the schema is async. It throws, or rejects, with what is wrong. */
export type Decoder = (frame: Frame) => unknown;

export function createDecoder({ endpoint: { name }, settings, config, redact }: StreamAttempt): Decoder {
  const { decoding = 'json', plan, secret } = settings;
  const convert = converterPart(config, decoding, 'decode') ?? refuse(`no converter decodes "${decoding}".`);
  const headers = new Headers();

  function unreadable(data: string | Uint8Array, cause: unknown): RequestError {
    // A syntax error of JSON quotes the text.
    const why = cause instanceof SyntaxError || secret ? '' : ` ${redact(messageOf(cause))}`;
    const start = typeof data === 'string' && !secret ? ` It starts ${JSON.stringify(safeStart(redact(data)))}.` : '';
    return failure(name, 'parse', `a message cannot be read as ${decoding}, and was skipped.${why}${start}`);
  }

  function decode(data: string | Uint8Array): unknown {
    try {
      const value = convert(new EncodedMessage(data, headers));
      if (isThenable(value)) return value.then(undefined, (cause) => Promise.reject(unreadable(data, cause)));
      return data.length < shortestTooDeep ? value : share(undefined, value);
    } catch (cause) {
      throw unreadable(data, cause);
    }
  }

  function check(value: unknown): unknown {
    if (!plan.message) return value;
    const result = plan.message['~standard'].validate(value);
    return isThenable(result) ? result.then(accept) : accept(result);
  }

  function accept(result: Parameters<typeof resultOf>[2]): unknown {
    if (result.issues && secret) throw failure(name, 'validation', 'a message is not as declared, and was skipped.');
    return resultOf(name, 'message', result);
  }

  return ({ data, form }) => {
    if (form === 'ready') return data;
    const value = form === 'encoded' ? decode(data as string | Uint8Array) : data;
    return isThenable(value) ? value.then(check) : check(value);
  };
}

/** A message in the shape in which a converter takes a response. Its other form is made only if it is asked for. */
class EncodedMessage {
  readonly status = 200;
  readonly url = '';
  readonly headers: Headers;
  readonly text: () => string;
  readonly #data: string | Uint8Array;

  constructor(data: string | Uint8Array, headers: Headers) {
    this.#data = data;
    this.headers = headers;
    this.text = () => (typeof data === 'string' ? data : decodeUtf8(data));
  }

  get bytes(): Uint8Array {
    return typeof this.#data === 'string' ? new TextEncoder().encode(this.#data) : this.#data;
  }
}
