import type { RawResponse } from '../../../errors/request-error.ts';
import type { Prepared } from '../build/prepare.ts';
import type { HttpCall, Reply } from '../call.ts';
import { bodyFailure, networkFailed, parseFailure, statusFailure } from '../failures.ts';
import { decodeText } from '../formats/charset.ts';
import { converterFor, converterPart } from '../formats/converters.ts';
import { maskValues } from '../mask.ts';
import { defaultMaxResponseSize, readBytes } from './bytes.ts';
import { hasSameTag, validatorsOf } from './validators.ts';

const longestErrorText = 2000;

/** Turns a response into data, or throws the failure that it is. */
export async function readReply(call: HttpCall, { secrets }: Prepared, answer: Response): Promise<Reply> {
  const { config, options, validators } = call;
  const { decoding = '', envelope = config.envelope, maxResponseSize = defaultMaxResponseSize } = options;
  const { status, headers, url } = answer;
  const ok = answer.ok || answer.type === 'opaque';
  const response: RawResponse = { status, headers, url, bytes: new Uint8Array() };
  if (status === 304 && validators) return { data: undefined, response, notModified: true, validators };
  if (ok && decoding === 'stream') return { data: answer.body ?? undefined, response };

  const bytes = await readBytes(answer, maxResponseSize, call.signal).catch(networkFailed);
  if (bytes) response.bytes = bytes;
  const isFile = /^(text|blob|bytes|stream)$/.test(decoding);
  const typeFormat = converterFor(config, headers, 'decode');
  const text = (): string => decodeText(response.bytes, headers);
  const safeText = (): string => maskValues(text(), secrets());
  const decode = async (format: string, read: () => string): Promise<unknown> =>
    converterPart(config, format, 'decode')!({ ...response, text: read });
  const plainBody = (): Promise<string> => decode('text', safeText).then(String, () => '');

  if (!ok) {
    const body = await decode(typeFormat, safeText).catch(
      async () => (await plainBody()).slice(0, longestErrorText) || undefined,
    );
    const error = statusFailure(response, body, call.clock.now());
    throw envelope ? envelope.explain(call.endpoint, error) : error;
  }
  if (!bytes) {
    throw bodyFailure('parse', `the response is over ${maxResponseSize} bytes. Raise \`maxResponseSize\`.`, response);
  }

  // An empty file is still a file.
  const hasData = isFile ? status !== 204 && status !== 205 && call.route.method !== 'HEAD' : bytes.length;
  const format = decoding || typeFormat;
  let data: unknown;
  try {
    if (hasData) data = await decode(format, text);
  } catch (cause) {
    throw parseFailure(format, response, await plainBody(), cause);
  }
  return {
    data: envelope && hasData && !isFile ? envelope.open(call.endpoint, data, response, secrets) : data,
    response,
    validators: validatorsOf(call, headers),
    // Other data keeps its identity by comparison.
    notModified: isFile && hasSameTag(call, headers),
  };
}
