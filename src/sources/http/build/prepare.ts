import type { Source } from '../../../endpoint/http-options.ts';
import { takesBody } from '../../../endpoint/route.ts';
import { isSecretName } from '../../../platform/secrets.ts';
import { parseQuery, type Url } from '../../../platform/url.ts';
import type { Credential } from '../../source.ts';
import type { HttpCall } from '../call.ts';
import { noStreams, refuse, refuseUnsendable } from '../failures.ts';
import { converterPart } from '../formats/converters.ts';
import { encodeBody, encodingOf } from './body.ts';
import { fieldsOf, mergeHeaders, type Field } from './fields.ts';
import { encodePairs, styledHeaders } from './pairs.ts';
import { editQuery, hasParameter, locate } from './url.ts';

/** A request that is ready for the interceptors. */
export interface Prepared {
  url: Url;
  headers: Headers;
  body: BodyInit | undefined;
  credential: Credential | undefined;
  /** The headers and query parameters that only trusted origins may see. */
  confined: string[];
  trusts(this: void, url: Url): boolean;
  /** The values that must not show in an error or a log, even where the server echoes them. */
  secrets(this: void): string[];
}

export async function prepare(call: HttpCall): Promise<Prepared> {
  const { config, options, args, route } = call;
  const { decoding = 'json' } = options;
  if (decoding === 'stream' ? call.kind === 'query' : !converterPart(config, decoding, 'decode')) {
    refuse(`no converter decodes "${decoding}" for a ${call.kind}.`);
  }
  if (decoding === 'stream' && typeof ReadableStream !== 'function') refuse(noStreams);
  const { url, isTrusted, trusts } = locate(call);
  const clientHeaders = isTrusted && config.headers ? await read(config.headers) : [];
  const clientQuery = isTrusted && config.query ? await read(config.query) : [];
  const ownHeaders = [
    ...(call.headers ? await read(call.headers) : []),
    ...fieldsOf(options.fixedHeaders),
    ...styledHeaders(fieldsOf(args.headers), options.styles?.headers),
  ];

  // Asked for last, so that a refresh during the waits above is not missed.
  const credential = isTrusted ? call.authorize?.() : undefined;
  const token: Field[] = credential ? [[credential.name, credential.value]] : [];
  const inHeader = credential?.in === 'header';
  const headers = mergeHeaders([
    ['accept', converterPart(config, decoding, 'contentType')],
    ...clientHeaders,
    ...(inHeader ? token : []),
    ...ownHeaders,
  ]);
  // A call's own header of the same name takes the token's place.
  if (inHeader && headers.get(credential.name) !== credential.value) call.trail.lostCredential = true;
  const encoding = encodingOf(call, headers);
  const inForm = credential?.in === 'form' && takesBody(route.method) && /^(form|multipart)$/.test(encoding);

  const ownQuery = [...fieldsOf(args.query), ...(inHeader || inForm ? [] : token)];
  const isUnset = ([name]: Field): boolean =>
    !hasParameter(url, name) && !ownQuery.some(([own, value]) => own === name && value !== undefined);
  const query = [...clientQuery.filter(isUnset), ...ownQuery];
  // A next-page link may repeat a token that has since been replaced.
  if (query.length) {
    editQuery(
      url,
      ([name]) => !inHeader && name === credential?.name,
      encodePairs(query, { listStyle: options.listStyle, styles: options.styles?.query }),
    );
  }

  const hasBody = args.body !== undefined || inForm;
  return {
    url,
    headers,
    body: hasBody ? await encodeBody(call, encoding, headers, inForm ? token : []).catch(refuseUnsendable) : undefined,
    credential,
    confined: [...clientHeaders, ...clientQuery, ...token].map(([name]) => name),
    trusts,
    secrets: () =>
      [...headers, ...parseQuery(url.search)]
        .flatMap(([name, value]) => (isSecretName(name) ? value : []))
        .concat(credential?.value ?? []),
  };
}

async function read(source: Source<object>): Promise<Field[]> {
  return fieldsOf(typeof source === 'function' ? await source() : source);
}
