/**
 * Augment this interface to type the app's own additions:
 *
 * ```ts
 * declare module 'wirechart' {
 *   interface Register { meta: { audit?: boolean }; errorDetail: BankError }
 * }
 * ```
 */
export interface Register {}

/** An endpoint's `meta`. */
export type Meta = Register extends { meta: infer Own } ? Own : Record<string, unknown>;

/** What the client's `mapError` makes of a failure. */
export type ErrorDetail = Register extends { errorDetail: infer Own } ? Own : unknown;
