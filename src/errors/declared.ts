import { RequestError, type ErrorData } from './request-error.ts';

// The types by which `error.status === 422` narrows `error.body`.

type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
type AsNumber<Text> = Text extends `${infer Value extends number}` ? Value : never;

/** The compiler can take one status out of a list of them, but not out of `number`. */
export type HttpStatus = AsNumber<`${2 | 3 | 4 | 5}${Digit}${Digit}`>;

type InRange<Key> = Key extends `${infer First extends 3 | 4 | 5}XX` ? AsNumber<`${First}${Digit}${Digit}`> : never;
type Exact<Key> = Key extends number ? Key : AsNumber<Key>;

/** The statuses for which this key of `errors` is the one that applies. */
type StatusesOf<Key, Keys> = Key extends 'default'
  ? Exclude<InRange<'3XX' | '4XX' | '5XX'>, Exact<Keys> | InRange<Keys>>
  : Exact<Key> | Exclude<InRange<Key>, Exact<Keys>>;

/** A failure with one of these statuses. */
export interface ErrorWith<Status extends number, Body> extends ErrorData {
  status: Status;
  body: Body;
}

/** A failure with none of these statuses, or with no response at all. */
export interface ErrorWithout<Status> extends ErrorData {
  status?: Exclude<HttpStatus, Status>;
}

/** The failures of an endpoint whose error bodies have these types, by status. */
export type ErrorsBy<Bodies> = [keyof Bodies] extends [never]
  ? ErrorData
  : | { [Key in keyof Bodies]: ErrorWith<StatusesOf<Key, keyof Bodies>, Bodies[Key]> }[keyof Bodies]
    | ErrorWithout<StatusesOf<keyof Bodies, keyof Bodies>>;

/** Such a failure as a callback or a `catch` gets it. */
export type Thrown<Failure> = ErrorData extends Failure ? RequestError : RequestError & Failure;

/** A promise that lets `outcome` know what it may reject with. */
export type Promised<Data, Failure> = ErrorData extends Failure ? Promise<Data> : Promise<Data> & FailsWith<Failure>;

export interface FailsWith<Failure> {
  /** Carries the type. It does not exist at run time. */
  readonly '~failure'?: Failure;
}

/** For a `catch`: whether this is a failure of the endpoint, whose `status` then narrows its `body`. */
export function isErrorOf<Failure extends ErrorData>(
  endpoint: { readonly name: string; readonly '~types'?: { failure: Failure } },
  thrown: unknown,
): thrown is Thrown<Failure> {
  return thrown instanceof RequestError && thrown.endpoint === endpoint.name;
}
