/** Hands a hook's result to its component, and notes which of its fields the component reads. */
export class Tracker<Result extends object> {
  readonly #read = new Set<keyof Result>();
  #fields: Result | undefined;
  #result!: Result;

  readonly #handler: ProxyHandler<Result> = {
    get: (fields, name) => {
      this.#read.add(name as keyof Result);
      return fields[name as keyof Result];
    },
  };

  hasRead(name: keyof Result): boolean {
    return this.#read.has(name);
  }

  /** Gives a new object only when a field that has been read is different, and so decides whether React renders again. */
  track(latest: Result): Result {
    const fields = this.#fields;
    if (!fields || this.#differ(fields, latest)) this.#result = new Proxy((this.#fields = latest), this.#handler);
    // Nobody has seen the other fields, so they can be brought up to date in place for whoever reads them later.
    else Object.assign(fields, latest);
    return this.#result;
  }

  #differ(shown: Result, latest: Result): boolean {
    for (const name of this.#read) if (!Object.is(shown[name], latest[name])) return true;
    return false;
  }
}
