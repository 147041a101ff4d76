import type { Place } from '../read/place.ts';

/** One form that a body can have. */
export interface Media {
  readonly type: string;
  readonly format: Format;
  readonly schema: Place;
  /** The Media Type Object, which Swagger 2 lacks. */
  readonly place?: Place;
}

/** Each format's media types, in the order in which an endpoint prefers them. */
const formats = {
  stream: /^text\/event-stream|ndjson|json-?l(ines)?\b|json-seq|stream=watch/,
  json: /^[^;]*[/+]json\b/,
  form: /^application\/x-www-form-urlencoded/,
  multipart: /^multipart\/form-data/,
  text: /^text\/|^[^;]*[/+](xml|yaml|x-yaml|csv|graphql|javascript|jwt|sql)\b/,
  file: /^/,
};
export type Format = keyof typeof formats;

export function mediaOf(type: string, schema: Place, place?: Place): Media {
  const [found] = Object.entries(formats).find(([, pattern]) => pattern.test(type.toLowerCase())) as [Format, RegExp];
  const resolved = schema.unwrapped();
  const isFile = resolved.get('format').text() === 'binary' || resolved.get('type').text() === 'file';
  // Frameworks write `*/*` for JSON, and leave the default of JSON on operations that take or give a file.
  const isAnything = type.startsWith('*/*') && schema.exists;
  if (isFile && found !== 'stream') return { type: found === 'json' ? '*/*' : type, format: 'file', schema, place };
  if (!isAnything) return { type, format: found, schema, place };
  if (resolved.get('type').text() !== 'string') return { type, format: 'json', schema, place };
  // springdoc writes `byte` for a body of raw bytes.
  return { type, format: resolved.get('format').text() === 'byte' ? 'file' : 'text', schema, place };
}

/** Those in the `content` of a request body or a response. */
export function contentOf(owner: Place): Media[] {
  return owner
    .get('content')
    .entries()
    .map(([type, given]) => mediaOf(type, given.resolved().get('schema'), given.resolved()));
}

/** Picks by the order of formats. Within one, plain JSON goes before a vendor's, and a JSON Patch comes last. */
export function preferred(all: readonly Media[], order: readonly Format[]): Media | undefined {
  const format = order.find((each) => all.some((media) => media.format === each));
  const fitting = all.filter((media) => media.format === format);
  // Kubernetes gives every kind of patch the schema of an object, which a JSON Patch is not.
  return (
    fitting.find(({ type }) => isPlainJson(type)) ?? fitting.find(({ type }) => !/json-patch/.test(type)) ?? fitting[0]
  );
}

export const isPlainJson = (type: string): boolean => /^application\/json\s*(;\s*charset=[\w-]+)?$/i.test(type);

/** Whether this is one media type, which a header can carry. */
export const isConcrete = (type: string): boolean => /^[\w.+-]+\/[\w.+-]+(\s*;[ -~]*)?$/.test(type);
