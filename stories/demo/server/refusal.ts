/** Thrown by a route to answer with a failure. */
export class Refusal extends Error {
  readonly status: number;
  readonly body: object;

  constructor(status: number, message: string, code?: string) {
    super(message);
    this.status = status;
    this.body = { error: code, message };
  }
}
