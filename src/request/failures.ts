import type { Failure } from '../../machines/job.ts';
import type { Entry } from '../cache/entry.ts';
import type { Target } from '../endpoint/target.ts';
import { refuseAsync } from '../errors/reporter.ts';
import { amend, failure, RequestError, toRequestError, type ErrorData } from '../errors/request-error.ts';
import type { Services } from './services.ts';

/** One failure in the three forms that it takes. */
export interface Presented {
  /** In the chart's context. */
  readonly inChart: Failure;
  /** For callers: a `RequestError` with its cause and its response. */
  readonly error: RequestError;
  /** In the store: plain data. */
  readonly shown: ErrorData;
}

export function cancellation({ endpoint }: Target): RequestError {
  return failure(endpoint.name, 'cancelled', 'the request was cancelled.');
}

/** The failures of one running chart. The chart and the store get plain data only, so the whole errors are kept here. */
export class Failures {
  readonly #services: Services;
  readonly #entry: Entry;
  /** The last error that was sent to the chart. */
  #sent: { inChart: Failure; error: RequestError } | undefined;
  #presented: Presented | undefined;
  #callbackError: RequestError | undefined;

  constructor(services: Services, entry: Entry) {
    this.#services = services;
    this.#entry = entry;
  }

  /** The failure that the entry shows. */
  get current(): Presented | undefined {
    return this.#presented;
  }

  /** Whether one of the app's callbacks has thrown since the last `takeCallbackError`. */
  get hasCallbackError(): boolean {
    return this.#callbackError !== undefined;
  }

  /** Takes over the failure that the entry shows from an earlier request, so that it is not treated as news. */
  resume(shown: ErrorData): void {
    this.#presented = { inChart: shown, shown, error: new RequestError(shown) };
  }

  /** Gives the form of the error to send to the chart. */
  forChart(error: RequestError): Failure {
    this.#sent = { inChart: this.#plain(error), error };
    return this.#sent.inChart;
  }

  /** Makes the chart's failure, or none, the one that the entry shows. Returns whether that is a new failure. */
  present(inChart: Failure | undefined): boolean {
    if (inChart === this.#presented?.inChart) return false;
    this.#presented = undefined;
    if (!inChart) return false;

    const { report, guard, mapError } = this.#services;
    let error = this.#sent?.inChart === inChart ? this.#sent.error : new RequestError(inChart as ErrorData);
    // A chain passes on the errors of its steps, which have been reported already.
    if (error.kind === 'unexpected' && error.endpoint === this.#entry.endpoint.name) report(error);
    guard(() => {
      const detail = mapError?.(error.toJSON());
      refuseAsync(detail, 'mapError');
      if (detail !== undefined) error = amend(error, { detail });
    }, this.#entry);
    this.#presented = { inChart, error, shown: this.#plain(error) };
    return true;
  }

  /**
   * Runs the app's code for a guard or an action. A throw there would end the actor, so it is kept for `takeCallbackError`,
   * and the chart finishes its step with `fallback`.
   */
  callUserCode<Result>(callback: () => Result, fallback: Result): Result {
    try {
      const result = callback();
      refuseAsync(result, 'a callback in `retry` or `environment`');
      return result;
    } catch (thrown) {
      this.#callbackError ??= toRequestError(this.#entry.endpoint.name, thrown);
      return fallback;
    }
  }

  takeCallbackError(): RequestError | undefined {
    const bug = this.#callbackError;
    this.#callbackError = undefined;
    return bug;
  }

  /** For a `secret` endpoint, the plain form holds nothing of the response's body. */
  #plain(error: RequestError): ErrorData {
    const { settings, endpoint } = this.#entry;
    const plain = error.toJSON();
    if (!settings.secret) return plain;
    delete plain.body;
    if (plain.kind === 'parse' || plain.kind === 'validation') {
      delete plain.issues;
      plain.message = `${endpoint.name}: the response is not as declared.`;
    }
    return plain;
  }
}
