import type { Recording, Step } from '../recording/recording.ts';

const format = 'wirechart-trace';
const version = 1;

export function writeTrace(recording: Recording): string {
  return JSON.stringify({ format, version, ...recording });
}

/** Gives the path, from the value down, of the first thing that is wrong with it. */
type Check = (value: unknown) => string | undefined;

const is =
  (test: (value: unknown) => boolean): Check =>
  (value) =>
    test(value) ? undefined : '';
const text = is((value) => typeof value === 'string');
const number = is(Number.isFinite);
const flag = is((value) => typeof value === 'boolean');
const like = (pattern: RegExp): Check => is((value) => typeof value === 'string' && pattern.test(value));
const optional =
  (check: Check): Check =>
  (value) =>
    value === undefined ? undefined : check(value);

const shape =
  (fields: Record<string, Check>): Check =>
  (value) => {
    if (typeof value !== 'object' || !value) return '';
    for (const [name, check] of Object.entries(fields)) {
      const fault = check((value as Record<string, unknown>)[name]);
      if (fault !== undefined) return `.${name}${fault}`;
    }
    return undefined;
  };

const list =
  (check: Check): Check =>
  (value) => {
    if (!Array.isArray(value)) return '';
    const index = value.findIndex((item) => check(item) !== undefined);
    return index < 0 ? undefined : `[${index}]${check(value[index])}`;
  };

// These end up in a curl command, where a header that starts with `@` or a `file:` URL would read the user's disk.
const token = like(/^[\w!#$%&'*+.^`|~-]+$/);
const httpUrl = like(/^https?:\/\//);

const message = {
  headers: list((header) => (Array.isArray(header) ? shape({ 0: token, 1: text })(header) : '')),
  body: optional(shape({ format: text, text, size: optional(number), truncated: flag })),
};

const checkRecording = shape({
  now: number,
  subjects: list(
    shape({
      id: number,
      kind: like(/^(query|mutation|stream|queue|session)$/),
      name: text,
      state: text,
      watchers: optional(number),
      since: optional(number),
      isGone: optional(flag),
      head: optional(number),
    }),
  ),
  messages: optional(
    list(
      shape({
        id: number,
        subject: number,
        at: number,
        direction: like(/^(received|sent|skipped)$/),
        text,
        event: optional(text),
        eventId: optional(text),
      }),
    ),
  ),
  steps: list(
    shape({
      id: number,
      subject: number,
      at: number,
      until: optional(number),
      from: text,
      via: list(text),
      to: text,
      transitions: list(text),
      why: text,
      cause: optional(text),
      batchSize: optional(number),
      attempt: optional(number),
      failed: optional(text),
      exchange: optional(
        shape({
          request: shape({ method: token, url: httpUrl, ...message }),
          response: optional(shape({ status: number, statusText: text, ...message })),
          failure: optional(text),
          timings: optional(
            shape({
              wait: number,
              firstByte: number,
              transfer: number,
              bytesReceived: number,
              dns: optional(number),
              connect: optional(number),
              tls: optional(number),
              bytesSent: optional(number),
            }),
          ),
        }),
      ),
    }),
  ),
});

/** Transitions that older traces know by other ids, so that the chart can still mark them. */
const renamedTransitions = new Map([
  ['active.loading>OUTDATED>active.starting', 'active.loading>INVALIDATED>active.starting'],
  ['active>after pollDeadline>stopping', 'active>POLL_EXPIRED>stopping'],
  ['active.polling>POLL>stopping', 'active.polling>POLL_CHANGED>stopping'],
  ['active.polling.paused>WAKE>active.starting', 'active.polling.paused>FOCUSED>active.starting'],
  ['>POLL>active.polling', 'success>POLL_CHANGED>active.polling'],
]);

function withPresentNames(step: Step): Step {
  return { ...step, transitions: step.transitions.map((id) => renamedTransitions.get(id) ?? id) };
}

const largestFile = 200 * 2 ** 20;

/** Rejects with a message for the user if the file is no trace that this version can show. */
export async function readTrace(file: File): Promise<Recording> {
  const refuse = (reason: string): never => {
    throw new Error(`"${file.name}" ${reason}`);
  };
  const advice = 'Open a file made with Save.';
  if (file.size > largestFile) refuse(`is too large to be a trace. ${advice}`);
  const parsed = (await file
    .text()
    .then(JSON.parse)
    .catch(() => refuse(`is not JSON, or is cut short. ${advice}`))) as Recording & {
    format?: unknown;
    version?: unknown;
  };

  if (parsed?.format !== format) refuse(`is not a Wirechart trace. ${advice}`);
  if (parsed.version !== version) {
    refuse(
      `is a trace of version ${JSON.stringify(parsed.version)}, and this inspector reads version ${version}. Open it with the Wirechart that saved it.`,
    );
  }
  const fault = checkRecording(parsed);
  if (fault !== undefined) refuse(`is damaged at ${fault.slice(1)}. Save the trace again.`);
  const { now, subjects, steps, messages } = parsed;
  return { now, subjects, steps: steps.map(withPresentNames), messages };
}
