import type { AnyEndpoint } from '../endpoint/endpoint.ts';
import type { Attempt } from '../features/feature.ts';
import type { Line } from './line.ts';
import type { AnyReply } from './reply.ts';

/** An attempt that wants a reply. */
export interface Arrival {
  attempt: Attempt;
  /** Absent for a socket, and for an endpoint with `run` or `open`. */
  request?: Request | undefined;
  /** Present for a stream. */
  line?: Line | undefined;
}

/** What stands in for the server. */
export interface Responder {
  knows(endpoint: AnyEndpoint): boolean;
  respond(arrival: Arrival): Promise<AnyReply>;
}

/** For a client that has none, since nothing is sent anyway. */
export const scriptedBaseUrl = 'https://api.test';
