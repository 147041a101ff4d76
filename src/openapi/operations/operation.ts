import type { Place } from '../read/place.ts';
import type { SchemaReader } from '../shapes/schemas.ts';

/** One operation, with the places that it inherits from. */
export interface Operation {
  readonly spec: Place;
  readonly pathItem: Place;
  readonly place: Place;
  /** In capitals. */
  readonly method: string;
  readonly path: string;
  readonly id: string | undefined;
  readonly tags: readonly string[];
}

/** What the readers of one operation's parts share. */
export interface Context {
  readonly operation: Operation;
  readonly schemas: SchemaReader;
  /** Tells the user of something that the endpoint lacks, or needs from the app. */
  warn(this: void, note: string): void;
}

/** Thrown, with the reason, for an operation that no endpoint could send correctly. */
export class LeftOut extends Error {}

const methods = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace', 'query'];

export function listOperations(spec: Place): Operation[] {
  return spec
    .get('paths')
    .entries()
    .filter(([path]) => !path.startsWith('x-'))
    .flatMap(([path, given]) => {
      const pathItem = given.resolved();
      // Operations may stand beside a `$ref`.
      const standard = new Map([...pathItem.entries(), ...given.entries()].filter(([key]) => methods.includes(key)));
      return [...standard, ...pathItem.get('additionalOperations').entries()].map(([method, each]) => {
        const place = each.resolved();
        const [id, tags] = [place.get('operationId').text(), place.get('tags').texts()];
        return { spec, pathItem, place, method: method.toUpperCase(), path, id, tags };
      });
    });
}

export const isSwagger = ({ spec }: Operation): boolean => spec.has('swagger');

/** Those of the path and of the operation, which overrides them. */
export function parametersOf({ pathItem, place }: Operation): Place[] {
  const all = [pathItem, place].flatMap((owner) =>
    owner
      .get('parameters')
      .items()
      .map((each) => each.resolved()),
  );
  return [...new Map(all.map((each) => [`${each.get('in').text()} ${each.get('name').text()}`, each])).values()];
}

/** A Swagger 2 operation's `consumes` or `produces`. */
export function mediaTypesOf({ spec, place }: Operation, field: 'consumes' | 'produces'): string[] {
  const types = (place.has(field) ? place : spec).get(field).texts();
  return types.length > 0 ? types : ['application/json'];
}
