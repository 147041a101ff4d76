import { RequestError, type RawResponse } from '../../../errors/request-error.ts';
import { inReactNative } from '../../../platform/host.ts';
import type { Prepared } from '../build/prepare.ts';
import type { HttpCall, Reply } from '../call.ts';
import { bodyFailure, networkFailed, noStreams, parseFailure, statusFailure } from '../failures.ts';
import { decodeText } from '../formats/charset.ts';
import { converterFor, converterPart } from '../formats/converters.ts';
import { maskValues } from '../mask.ts';
import { defaultMaxResponseSize, readBytes } from './bytes.ts';
import { withDeclaredBody } from './error-body.ts';
import { hasSameTag, refreshed, validatorsOf } from './validators.ts';

const longestErrorText = 2000;

/** Turns a response into data, or throws the failure that it is. */
export async function readReply(call: HttpCall, prepared: Prepared, answer: Response): Promise<Reply> {
  const { options, validators, memory, trail } = call;
  const { status, headers, url } = answer;
  if (status === 304 && validators && trail.wasConditional) {
    const { response, hasChanged } = refreshed(validators, headers);
    if (hasChanged && options.transform) return decodeReply(call, prepared, response);
    return { data: undefined, response, notModified: true, validators: validatorsOf(call, response) ?? validators };
  }

  const ok = answer.ok || answer.type === 'opaque';
  const response: RawResponse = { status, headers, url, bytes: new Uint8Array() };
  const wasRedirected = memory.mayBeApplied;
  // Set before the body is read, which can still fail or time out.
  memory.mayBeApplied ||= ok;
  if (ok && options.decoding === 'stream') {
    if (answer.body === undefined) throw bodyFailure('parse', noStreams, response);
    return { data: answer.body ?? undefined, response };
  }
  // React Native cannot make a blob from bytes, so there it has to come from the response.
  const blob =
    ok && options.decoding === 'blob' && inReactNative() ? await answer.clone().blob().catch(networkFailed) : undefined;

  const { maxResponseSize = defaultMaxResponseSize } = options;
  const bytes = await readBytes(answer, maxResponseSize, call.signal).catch(networkFailed);
  if (bytes) response.bytes = bytes;
  if (!ok) throw await failureOf(call, prepared, response);
  if (!bytes) {
    throw bodyFailure('parse', `the response is over ${maxResponseSize} bytes. Raise \`maxResponseSize\`.`, response);
  }
  try {
    return await decodeReply(call, prepared, response, blob);
  } catch (error) {
    const kind = error instanceof RequestError ? error.kind : 'unexpected';
    // An envelope has said that the server refused the request after all.
    if (kind === 'api') memory.mayBeApplied = wasRedirected;
    // A web page in answer to a write is more likely a sign-in form or a proxy's page than the server's receipt.
    const isWebPage = status === 200 && /html/i.test(headers.get('content-type') ?? '');
    if (kind !== 'parse' || call.needsData || isWebPage) throw error;
    return { data: (await readText(call, prepared, response)) || undefined, response };
  }
}

function decodeAs(call: HttpCall, format: string, response: RawResponse, text: () => string): unknown {
  const { status, headers, url, bytes } = response;
  return converterPart(call.config, format, 'decode')?.({ status, headers, url, bytes, text });
}

/** The body in the format of its content type or as text, with the request's secrets hidden. */
async function decodeSafely(
  call: HttpCall,
  { secrets }: Prepared,
  response: RawResponse,
  format: string,
): Promise<unknown> {
  return decodeAs(call, format, response, () => maskValues(decodeText(response.bytes, response.headers), secrets()));
}

function readText(call: HttpCall, prepared: Prepared, response: RawResponse): Promise<string> {
  return decodeSafely(call, prepared, response, 'text').then(String, () => '');
}

async function failureOf(call: HttpCall, prepared: Prepared, response: RawResponse): Promise<RequestError> {
  const { envelope = call.config.envelope } = call.options;
  const format = converterFor(call.config, response.headers, 'decode');
  const body = await decodeSafely(call, prepared, response, format).catch(
    async () => (await readText(call, prepared, response)).slice(0, longestErrorText) || undefined,
  );
  const error = await withDeclaredBody(call, statusFailure(response, body, call.clock.now()));
  return envelope ? envelope.explain(call.endpoint, error) : error;
}

async function decodeReply(call: HttpCall, prepared: Prepared, response: RawResponse, blob?: Blob): Promise<Reply> {
  const { config, options, route } = call;
  const { decoding = '', envelope = config.envelope } = options;
  const { status, headers, bytes } = response;
  const isFile = ['text', 'blob', 'bytes'].includes(decoding);
  // An empty file is still a file.
  const hasData = isFile ? status !== 204 && status !== 205 && route.method !== 'HEAD' : bytes.length > 0;
  const format = decoding || converterFor(config, headers, 'decode');
  let data: unknown;
  try {
    if (hasData) data = blob ?? (await decodeAs(call, format, response, () => decodeText(bytes, headers)));
  } catch (cause) {
    throw parseFailure(format, response, await readText(call, prepared, response), cause);
  }
  return {
    data: envelope && hasData && !isFile ? envelope.open(call.endpoint, data, response, prepared.secrets) : data,
    response,
    validators: validatorsOf(call, response),
    // Other data keeps its identity by comparison.
    notModified: isFile && hasSameTag(call, headers),
  };
}
