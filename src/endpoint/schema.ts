import type { StandardSchemaV1 } from '@standard-schema/spec';
import { failure, type ErrorKind } from '../errors/request-error.ts';

export type Schema<Input = unknown, Output = Input> = StandardSchemaV1<Input, Output>;
export type InputOf<Given extends Schema> = StandardSchemaV1.InferInput<Given>;
export type OutputOf<Given extends Schema> = StandardSchemaV1.InferOutput<Given>;

/** Stands in for a schema where a type is enough: `response: typed<Account>()`. It checks nothing at run time. */
export function typed<Value>(): Schema<Value> {
  return { '~standard': { version: 1, vendor: 'wirechart', validate: (value) => ({ value: value as Value }) } };
}

export function isSchema(value: unknown): value is Schema {
  return (value as Partial<Schema> | undefined)?.['~standard'] !== undefined;
}

/** The value as the schema converts it. Rejects with an error that names `part` and each field that was refused. */
export async function conform(endpoint: string, part: string, schema: Schema, value: unknown): Promise<unknown> {
  return resultOf(endpoint, part, await schema['~standard'].validate(value));
}

/** The value in a schema's result. Throws the error that `conform` rejects with. */
export function resultOf(endpoint: string, part: string, result: StandardSchemaV1.Result<unknown>): unknown {
  if (!result.issues) return result.value;

  const issues = result.issues.map(({ path = [], message }) => ({
    path: Array.from(path, (segment) => String(typeof segment === 'object' ? segment.key : segment)).join('.'),
    message,
  }));
  const shown = issues.slice(0, 3).map(({ path, message }) => (path ? `"${path}": ${message}` : message));
  const kind: ErrorKind = part === 'response' || part === 'message' ? 'validation' : 'request';
  throw failure(endpoint, kind, `the ${part} does not match its schema. ${shown.join('; ')}`, { issues });
}
