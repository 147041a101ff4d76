/** The language's own words, and the names that generated code uses. */
const reserved = [
  ['arguments', 'await', 'break', 'case', 'catch', 'class', 'const', 'continue', 'debugger', 'default', 'delete'],
  ['do', 'else', 'enum', 'eval', 'export', 'extends', 'false', 'finally', 'for', 'function', 'if', 'implements'],
  ['import', 'in', 'instanceof', 'interface', 'let', 'new', 'null', 'package', 'private', 'protected', 'public'],
  ['return', 'static', 'super', 'switch', 'this', 'throw', 'true', 'try', 'typeof', 'undefined', 'var', 'void'],
  ['while', 'with', 'yield', 'exports', 'require', 'globalThis'],
  ['query', 'mutation', 'stream', 'typed', 'z', 'checked', 'Blob', 'Object', 'RegExp'],
].flat();

/** Gives out the names of one file, each once. */
export class Names {
  readonly #taken = new Set(reserved);

  /** The wish itself if it is free. Otherwise it gets `_`, and then a number. */
  take(wish: string): string {
    const base = /^\p{L}/u.test(wish) ? wish : `_${wish}`;
    let name = base;
    for (let number = 1; this.#taken.has(name); number++) name = `${base}_${number > 1 ? number : ''}`;
    this.#taken.add(name);
    return name;
  }
}

/** The scripts whose letters every compiler takes in a name. It has a Unicode table of its own, which may be old. */
const word = /[A-Za-z\dÀ-ÖØ-öø-ɏΑ-ΡΣ-ώЀ-џぁ-ゖァ-ヺー一-龥가-힣]+/g;

export function pascalCase(text: string): string {
  return (text.match(word) ?? []).map((each) => each.replace(/^[a-z]/, (first) => first.toUpperCase())).join('');
}

/** `GET_USER`, `get-user` and `GetUser` all give `getUser`, and `HTTPStatus` gives `httpStatus`. */
export function camelCase(text: string): string {
  const pascal = pascalCase(/[a-z]/.test(text) ? text : text.replace(/[A-Z]/g, (letter) => letter.toLowerCase()));
  return pascal.replace(/^[A-Z]+(?![a-z])|^[A-Z]/, (start) => start.toLowerCase());
}
