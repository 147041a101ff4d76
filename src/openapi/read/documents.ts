import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { parseText } from './parse.ts';
import { Place, type Source } from './place.ts';
import { Problem, reasonOf } from './problem.ts';
import { decodeFile } from './text.ts';

const isRemote = (reference: string): boolean => /^([a-z][a-z\d+.-]+:|[/\\]{2})/i.test(reference);

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    // Many specs leave a `%` in a name as it is.
    return text;
  }
}

/** The files of one spec. Each is read once, and nothing is ever fetched. */
export class Documents {
  readonly #warn: (text: string) => void;
  readonly #legacyEncoding: string | undefined;
  readonly #byRealPath = new Map<string, Place>();

  constructor(legacyEncoding: string | undefined, warn: (text: string) => void) {
    this.#warn = warn;
    this.#legacyEncoding = legacyEncoding;
  }

  has(file: string): boolean {
    return existsSync(file) && this.#byRealPath.has(realpathSync(file));
  }

  /** The root of a file. `from` is the reference that asks for it. */
  open(file: string, from?: Place): Place {
    const refuse = (reason: string): Problem =>
      from?.problem(`$ref: ${file} ${reason}`) ?? new Problem(`${file} ${reason}`);
    if (isRemote(file)) throw refuse('is not fetched. Download it, and name the local file.');
    let bytes: Uint8Array;
    let realPath: string;
    try {
      realPath = realpathSync(file);
      const known = this.#byRealPath.get(realPath);
      if (known) return known;
      // A device or a pipe might never end.
      if (!statSync(realPath).isFile()) throw new Error('it is not a file.');
      bytes = readFileSync(realPath);
    } catch (thrown) {
      throw refuse(
        (thrown as { code?: string }).code === 'ENOENT' ? 'does not exist.' : `cannot be read: ${reasonOf(thrown)}`,
      );
    }
    const text = decodeFile(file, bytes, this.#legacyEncoding, this.#warn);
    const root = this.#rootOf(file, parseText(file, text));
    this.#byRealPath.set(realPath, root);
    return root;
  }

  #rootOf(name: string, value: unknown): Place {
    const targets = new Map<string, Place>();
    let labelled: Map<string, Place> | undefined;
    const byLabel = (label: string): Place | undefined => (labelled ??= labelsIn(root)).get(label);

    const find = (reference: string, from: Place): Place => {
      const [path = '', ...rest] = reference.split('#');
      const fragment = decoded(rest.join('#'));
      const file = isRemote(path) || isAbsolute(path) ? path : join(dirname(name), decoded(path));
      // In OpenAPI 3.1 a schema of this file may have the reference as its `$id`.
      const named = path && !existsSync(file) ? byLabel(path) : undefined;
      const start = path ? (named ?? this.open(file, from)) : root;
      if (fragment && !fragment.startsWith('/')) {
        const anchored = start === root ? byLabel(`#${fragment}`) : start.source.follow(`#${fragment}`, from);
        if (anchored) return anchored;
      }
      const keys = fragment
        .replace(/^\//, '')
        .split('/')
        .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
      const target = fragment ? keys.reduce((place, key) => place.get(key), start) : start;
      if (!target.exists) throw from.problem(`$ref "${reference}" leads to nothing.`);
      return target;
    };
    const source: Source = {
      name,
      follow: (reference, from) =>
        targets.get(reference) ?? targets.set(reference, find(reference, from)).get(reference)!,
    };
    const root = new Place(value, source);
    return root;
  }
}

/** The schemas that have an `$id` or an `$anchor`, by the reference that names them. */
function labelsIn(place: Place, found = new Map<string, Place>()): Map<string, Place> {
  const [id, anchor] = [place.get('$id').text(), place.get('$anchor').text()];
  if (id) found.set(id, place);
  if (anchor) found.set(`#${anchor}`, place);
  for (const child of [...place.items(), ...place.entries().map(([, value]) => value)]) {
    if (typeof child.value === 'object') labelsIn(child, found);
  }
  return found;
}
