import { takesBody } from '../../../endpoint/route.ts';
import { isNativeFile } from '../../../platform/bodies.ts';
import { inReactNative } from '../../../platform/host.ts';
import { isPlainObject } from '../../../platform/plain.ts';
import { randomMarker } from '../../../platform/random.ts';
import type { HttpCall } from '../call.ts';
import { refuse } from '../failures.ts';
import { converterFor, converterPart, isBinary, refuseBinary } from '../formats/converters.ts';
import { fieldsOf, itemsOf, textOf, type Field } from './fields.ts';
import { encodePairs, styleOf, withStyles, type Styling } from './pairs.ts';

/** The name of the body's converter. A request with no body counts as a form, which can then hold a token. */
export function encodingOf({ args: { body }, options, config }: HttpCall, headers: Headers): string {
  if (options.encoding) return options.encoding;
  if (body instanceof FormData) return 'multipart';
  if (body === undefined || body instanceof URLSearchParams) return 'form';
  return isBinary(body) ? 'raw' : converterFor(config, headers, 'encode');
}

/** Encodes the call's body, with `extra` fields if it is a form, and sets its content type in `headers`. */
export async function encodeBody(
  { args, options, config, route, memory }: HttpCall,
  encoding: string,
  headers: Headers,
  extra: Field[],
): Promise<BodyInit> {
  if (!takesBody(route.method)) refuse(`${route.method} has no body. Use \`query\` or POST.`);
  const value = options.rootKey ? { [options.rootKey]: args.body } : args.body;
  const { listStyle, styles: { body: styles } = {} } = options;
  const fields = (): Field[] => [...fieldsOf(value), ...extra];

  if (
    encoding === 'multipart' &&
    fields().some(([, field]) => itemsOf(field).some((item) => isNativeFile(item, true)))
  ) {
    // The native side picks the boundary, and sets the header.
    headers.delete('content-type');
    return encodeNativeForm(partsOf(fields(), styles));
  }
  if (encoding === 'multipart') {
    const boundary = (memory.multipartBoundary ??= options.multipartBoundary ?? randomMarker());
    headers.set('content-type', `multipart/form-data; boundary=${boundary}`);
    return encodeMultipart(partsOf(fields(), styles), boundary);
  }
  const isForm = encoding === 'form';
  const type = isForm ? 'application/x-www-form-urlencoded' : converterPart(config, encoding, 'contentType');
  if (type && !headers.has('content-type')) headers.set('content-type', type);
  if (isForm) return encodePairs(fields(), { listStyle, styles }).join('&').replaceAll('%20', '+');

  const encode = converterPart(config, encoding, 'encode') ?? refuse(`no converter encodes "${encoding}".`);
  const body = (memory.encodedBody ??= await encode(value));
  // Android refuses bytes or a file without a type.
  if (inReactNative() && typeof body !== 'string' && !headers.has('content-type')) {
    headers.set('content-type', mediaTypeOf(body));
  }
  return body;
}

/** A plain object becomes one JSON part, so a field in the `json` style is wrapped in one. */
function partsOf(fields: Field[], styles: Styling['styles']): Field[] {
  return fields.flatMap(([name, value]): Field[] =>
    value != null && styleOf({ styles }, name) === 'json'
      ? [[name, { toJSON: () => value }]]
      : withStyles([[name, value]], styles),
  );
}

/**
 * `FormData` picks a new boundary each time it is sent and hides its size. A `Blob` of parts replays byte for byte,
 * and still reads each file only as it goes out.
 */
function encodeMultipart(fields: Field[], boundary: string): Blob {
  const parts = fields.flatMap(([name, value]) =>
    itemsOf(value).flatMap((item) => {
      const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quote(name)}`;
      if (item instanceof Blob) {
        const file = `; filename=${quote((item as Partial<File>).name ?? 'blob')}`;
        return [head, file, `\r\nContent-Type: ${item.type || 'application/octet-stream'}\r\n\r\n`, item, '\r\n'];
      }
      return isPlainObject(item)
        ? `${head}\r\nContent-Type: application/json\r\n\r\n${JSON.stringify(item, refuseBinary)}\r\n`
        : `${head}\r\n\r\n${textOf(item, `field "${name}"`)}\r\n`;
    }),
  );
  return new Blob([...parts, `--${boundary}--\r\n`]);
}

/** For React Native, whose network stack reads each file from its `uri`. */
function encodeNativeForm(fields: Field[]): FormData {
  const form = new FormData();
  for (const [name, value] of fields) {
    for (const item of itemsOf(value)) form.append(quote(name).slice(1, -1), nativePart(name, item) as string);
  }
  return form;
}

function nativePart(name: string, item: unknown): string | object {
  if (isNativeFile(item, true)) return { uri: item.uri, name: item.name ?? 'blob', type: mediaTypeOf(item) };
  if (item instanceof Blob) {
    refuse(`React Native cannot send the Blob in "${name}" in one form with a file from a uri.`);
  }
  if (isPlainObject(item)) return { string: JSON.stringify(item, refuseBinary), type: 'application/json' };
  return textOf(item, `field "${name}"`);
}

/** Some pickers give only a kind, such as "image", which Android cannot parse. */
function mediaTypeOf(file: object): string {
  const { type = '' } = file as { type?: string };
  return /^[\w.+-]+\/[ -~]+$/.test(type) ? type : 'application/octet-stream';
}

function quote(name: string): string {
  return `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;
}
