import { Problem } from './problem.ts';

/** One parsed file. */
export interface Source {
  /** As the user would write it. */
  readonly name: string;
  /** What a `$ref` in this file leads to. Throws a `Problem` that names `from`. */
  follow(reference: string, from: Place): Place;
}

const isContainer = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

/**
 * A value in a spec, which knows where it is. Whatever is asked of a value that is missing or of another type gives
 * nothing, because real specs are full of small faults that do not matter.
 */
export class Place {
  readonly value: unknown;
  readonly source: Source;
  readonly parent: Place | undefined;
  /** Its name or index in its parent. */
  readonly key: string;

  constructor(value: unknown, source: Source, parent?: Place, key = '') {
    this.value = value;
    this.source = source;
    this.parent = parent;
    this.key = key;
  }

  get exists(): boolean {
    return this.value !== undefined;
  }

  /** The file and the JSON pointer. */
  get address(): string {
    if (!this.parent) return `${this.source.name}#`;
    return `${this.parent.address}/${this.key.replaceAll('~', '~0').replaceAll('/', '~1')}`;
  }

  get(key: string): Place {
    const { value } = this;
    return new Place(isContainer(value) && Object.hasOwn(value, key) ? value[key] : undefined, this.source, this, key);
  }

  has(key: string): boolean {
    return isContainer(this.value) && Object.hasOwn(this.value, key);
  }

  entries(): [string, Place][] {
    if (!isContainer(this.value) || Array.isArray(this.value)) return [];
    return Object.keys(this.value).map((key) => [key, this.get(key)]);
  }

  items(): Place[] {
    return Array.isArray(this.value) ? this.value.map((_, index) => this.get(`${index}`)) : [];
  }

  /** YAML reads an unquoted `2.0` or `404` as a number. */
  text(): string | undefined {
    return typeof this.value === 'string' || typeof this.value === 'number' ? `${this.value}` : undefined;
  }

  texts(): string[] {
    return this.items().flatMap((item) => item.text() ?? []);
  }

  number(): number | undefined {
    return Number.isFinite(this.value) ? (this.value as number) : undefined;
  }

  isTrue(key: string): boolean {
    return this.get(key).value === true;
  }

  /** What this value's `$ref` leads to, if it has one. */
  target(): Place | undefined {
    const reference = this.has('$ref') ? this.get('$ref').value : undefined;
    return typeof reference === 'string' ? this.source.follow(reference, this) : undefined;
  }

  /** This value, or the end of its chain of references. */
  resolved(seen: ReadonlySet<unknown> = new Set()): Place {
    if (seen.has(this.value)) throw this.problem('this $ref leads back to itself.');
    return this.target()?.resolved(new Set([...seen, this.value])) ?? this;
  }

  /** The same for a schema, which may refer to itself and then says nothing. */
  unwrapped(seen: ReadonlySet<unknown> = new Set()): Place {
    return (seen.has(this.value) ? this : this.target()?.unwrapped(new Set([...seen, this.value]))) ?? this;
  }

  problem(reason: string): Problem {
    return new Problem(`${this.parent ? this.address : this.source.name}: ${reason}`);
  }
}
