/**
 * Makes a function that hands a hook's result to its component. It gives a new object only when a field that the
 * component has read is different, and so decides whether React renders again.
 */
export function createTracker<Result extends object>(): (latest: Result) => Result {
  const read = new Set<keyof Result>();
  const handler: ProxyHandler<Result> = {
    get(fields, name) {
      read.add(name as keyof Result);
      return fields[name as keyof Result];
    },
  };
  let fields: Result | undefined;
  let result: Result;

  function hasChanged(shown: Result, latest: Result): boolean {
    for (const name of read) if (!Object.is(shown[name], latest[name])) return true;
    return false;
  }

  return (latest) => {
    if (!fields || hasChanged(fields, latest)) result = new Proxy((fields = latest), handler);
    // Nobody has seen the other fields, so they can be brought up to date in place for whoever reads them later.
    else Object.assign(fields, latest);
    return result;
  };
}
