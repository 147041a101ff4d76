import type { Failure } from '../../machines/job.ts';
import { amend, RequestError, type ErrorData } from '../errors/request-error.ts';
import type { Core } from './core.ts';
import type { Entry, Live } from './entry.ts';

/** The error as the chart and the store may have it: for a `secret` endpoint, with nothing of the response's body. */
function plainOf({ settings, endpoint }: Entry, error: RequestError): ErrorData {
  const plain = error.toJSON();
  if (!settings.secret) return plain;
  delete plain.body;
  if (plain.kind === 'parse' || plain.kind === 'validation') {
    delete plain.issues;
    plain.message = `${endpoint.name}: the response is not as declared.`;
  }
  return plain;
}

/** Gives the form of an error to send to the entry's running chart, and keeps the whole for the callers. */
export function noteThrown(entry: Entry, error: RequestError): Failure {
  const source = plainOf(entry, error);
  if (entry.live) entry.live.thrown = { source, error };
  return source;
}

/** The chart's failure as the app sees it. */
export function present(core: Core, entry: Entry, live: Live, source: Failure): NonNullable<Live['failure']> {
  let error = live.thrown?.source === source ? live.thrown.error : new RequestError(source as ErrorData);
  // A chain passes on the errors of its steps, which have been reported already.
  if (error.kind === 'unexpected' && error.endpoint === entry.endpoint.name) core.report(error);
  core.guard(() => {
    const detail = core.options.mapError?.(error.toJSON());
    if (detail !== undefined) error = amend(error, { detail });
  }, entry);
  return { source, error, shown: plainOf(entry, error) };
}
