import type { Place } from '../read/place.ts';
import { findProperty, typesOf } from '../shapes/keywords.ts';
import { text, unionOf, unknown, type Shape } from '../shapes/shape.ts';
import { contentOf, isConcrete, isPlainJson, mediaOf, preferred, type Format, type Media } from './media.ts';
import { isSwagger, LeftOut, mediaTypesOf, type Context } from './operation.ts';

/** What a call that succeeds gives or, for a stream, each of its messages. */
export interface Success {
  isStream: boolean;
  /** Absent if the spec does not say, or if the decoding does. */
  shape?: Shape | undefined;
  decoding?: 'text' | 'blob' | 'form' | undefined;
  /** Set where a stream's content type does not say how it is cut into messages. */
  framing?: 'lines' | undefined;
  /** The `Accept` header, if it differs from the one that the decoding sends. */
  accept?: string | undefined;
}

interface Reply {
  status: string;
  media: Media[];
}

function repliesOf({ operation }: Context, statuses: RegExp): Reply[] {
  const listed = operation.place.get('responses').entries();
  return listed
    .filter(([status]) => statuses.test(status))
    .map(([status, given]) => {
      const response = given.resolved();
      const types = isSwagger(operation) && response.has('schema') ? mediaTypesOf(operation, 'produces') : undefined;
      const media = types?.map((type) => mediaOf(type, response.get('schema'))) ?? contentOf(response);
      return { status: status.replace(/xx$/, 'XX'), media: withoutNominalJson(media) };
    });
}

/**
 * Frameworks list JSON for every response. FastAPI gives it an empty schema beside the real media type, and others
 * give it the schema of a string beside plain text.
 */
function withoutNominalJson(all: Media[]): Media[] {
  const has = (...formats: Format[]): boolean => all.some(({ format }) => formats.includes(format));
  return all.filter(({ format, schema }) => {
    if (format !== 'json' || !schema.exists) return true;
    if (schema.entries().length === 0) return !has('stream', 'text', 'file');
    return schema.unwrapped().get('type').text() !== 'string' || !has('text');
  });
}

/** `default` describes the success only where no status does. */
const hasSuccessStatus = (context: Context): boolean => repliesOf(context, /^[23]/).length > 0;

export function readSuccess(context: Context, wantsStream: boolean): Success {
  const replies = repliesOf(context, hasSuccessStatus(context) ? /^2(\d\d|xx)$/i : /^default$/);
  const isEmpty = ({ status }: Reply): boolean =>
    status === '204' || status === '205' || context.operation.method === 'HEAD';
  const withBodies = replies.filter((reply) => !isEmpty(reply));
  const all = withBodies.flatMap(({ media }) => media);
  const best = wantsStream ? preferred(all, ['stream']) : readableInAll(context, withBodies);
  if (wantsStream && !best) {
    throw new LeftOut('it is to be a stream, and has no event stream or NDJSON among its responses.');
  }
  if (!best) {
    return {
      isStream: false,
      shape: replies.length > 0 && withBodies.length === 0 ? { kind: 'undefined' } : undefined,
    };
  }
  if (best.format === 'stream') return readMessages(context, best);

  const orNothing = (shape: Shape): Shape => unionOf([shape, { kind: 'undefined' }]);
  if (best.format === 'json') {
    const shapes = replies.map((reply): Shape => {
      const json = isEmpty(reply) ? undefined : preferred(reply.media, ['json']);
      return json ? context.schemas.read(json.schema) : { kind: 'undefined' };
    });
    return { isStream: false, shape: unionOf(shapes), accept: acceptFor([best]) };
  }
  const decoding = best.format === 'text' || best.format === 'form' ? best.format : 'blob';
  const whole = { text, form: unknown, blob: { kind: 'blob' } as Shape }[decoding];
  const shape = withBodies.length < replies.length ? orNothing(whole) : undefined;
  return { isStream: false, shape, decoding, accept: acceptFor(all.filter(({ format }) => format === best.format)) };
}

/** An endpoint has one decoding. If its statuses differ in format, it is the one that can read them all. */
function readableInAll({ warn }: Context, replies: readonly Reply[]): Media | undefined {
  const favourites = replies.flatMap(
    ({ media }) => preferred(media, ['json', 'stream', 'text', 'form', 'multipart', 'file']) ?? [],
  );
  const best = preferred(favourites, ['file', 'multipart', 'text', 'json', 'stream', 'form']);
  if (best && best.format !== 'json' && favourites.some(({ format }) => format === 'json')) {
    warn(`it answers with JSON or with ${best.type}, so both come as ${best.format === 'text' ? 'text' : 'a Blob'}.`);
  }
  return best;
}

function acceptFor(media: readonly Media[]): string | undefined {
  const types = new Set(media.map(({ type }) => type).filter((type) => isConcrete(type) && !isPlainJson(type)));
  return [...types].join(', ') || undefined;
}

function readMessages({ schemas, warn }: Context, { type, schema, place }: Media): Success {
  const isEvents = /event-stream/i.test(type);
  const whole = schema.unwrapped();
  const itemSchema = place?.get('itemSchema');
  const item = itemSchema?.exists ? itemSchema : whole.has('items') ? whole.get('items') : schema;
  const framing = /stream=watch/i.test(type) ? 'lines' : undefined;
  const stream: Success = { isStream: true, framing, accept: isConcrete(type) ? type : undefined };
  const isText = (message: Place): boolean => typesOf(message.unwrapped()).includes('string');

  // OpenAPI 3.2 describes the whole event, whose `data` is text that may hold JSON.
  const fields = isEvents ? dataFieldsOf(item) : [];
  if (
    itemSchema?.exists ? fields.length > 0 : fields.length > 0 && fields.every((field) => field.has('contentSchema'))
  ) {
    const asJson = fields.filter((field) => field.has('contentSchema'));
    const plain = fields.filter((field) => !asJson.includes(field) && (field.has('contentMediaType') || isText(field)));
    // The schema beside the alternatives usually only says that `data` is text.
    const isMixed = plain.some((field) => field.value !== findProperty(item, 'data')?.unwrapped().value);
    if (asJson.length > 0 && isMixed) warn('only some of its events hold JSON, so all of them come as text.');
    if (asJson.length > 0 ? isMixed : plain.length > 0) return { ...stream, decoding: 'text' };
    const messages = asJson.length > 0 ? asJson.map((field) => field.get('contentSchema')) : fields;
    return { ...stream, shape: unionOf(messages.map((message) => schemas.read(message))) };
  }
  // A spec that calls the whole body a string says nothing of its messages.
  if (isText(item) && (isEvents || item === schema)) return isEvents ? { ...stream, decoding: 'text' } : stream;
  return { ...stream, shape: schemas.read(item) };
}

/** The schemas of `data`, in an event's schema and in each of its alternatives. */
function dataFieldsOf(event: Place): Place[] {
  const resolved = event.unwrapped();
  const branches = ['oneOf', 'anyOf'].flatMap((keyword) => resolved.get(keyword).items());
  return [event, ...branches].flatMap((each) => findProperty(each, 'data')?.unwrapped() ?? []);
}

/** The JSON bodies of failures, by their keys in `errors`. */
export function readErrors(context: Context): Map<string, Shape> {
  const replies = repliesOf(context, hasSuccessStatus(context) ? /^([45](\d\d|xx)|default)$/i : /^[45](\d\d|xx)$/i);
  const shapes = replies.map(({ status, media }): [string, Shape] => {
    const json = preferred(media, ['json']);
    return [status, json ? context.schemas.read(json.schema) : unknown];
  });
  // A status whose body is not described must not get the type of a range around it.
  const hasRange = shapes.some(([status, { kind }]) => !/^\d+$/.test(status) && kind !== 'unknown');
  return new Map(shapes.filter(([, { kind }]) => hasRange || kind !== 'unknown'));
}
