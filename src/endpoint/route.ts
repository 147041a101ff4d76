export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'HEAD' | 'OPTIONS' | 'QUERY';

export interface Route {
  method: Method;
  /** What follows the verb: `accounts/{id}`, `files/{+path}`, an absolute URL, or nothing. */
  template: string;
}

/** An operator, a name, and `*` if a list or an object is exploded: see RFC 6570. */
export const placeholder: RegExp = /\{([+.;]?)([\w-][\w.-]*)(\*?)\}/g;

export function takesBody(method: string): boolean {
  return method !== 'GET' && method !== 'HEAD';
}

export function parseRoute(name: string, route: string): Route {
  const [, method, template = ''] = /^(GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS|QUERY)(?: +(\S+))?$/.exec(route) ?? [];
  if (method) return { method: method as Method, template };
  throw new Error(
    `${name}: a route is GET, POST, PUT, PATCH, DELETE, HEAD, OPTIONS or QUERY, then a path without spaces.`,
  );
}

/** Throws an error that names the endpoint if the route is misspelt, or does not go with the options. */
export function checkRoute(
  name: string,
  { method, template }: Route,
  options: { body?: unknown; decoding?: string },
  kind: 'query' | 'mutation' | 'stream',
): void {
  const wrong = (reason: string): never => {
    throw new Error(`${name}: ${reason}`);
  };
  if (/\?.*\{/.test(template)) wrong('the query string has a {name}. Pass it in `query`.');
  if (/[{}#]/.test(template.replace(placeholder, ''))) {
    wrong('the path has a stray {, } or #. Write {name} or {+name}.');
  }
  if (/(^|\/):\w/.test(template)) wrong('the path has a :name. Write {name}.');
  if (options.body && !takesBody(method)) wrong(`${method} has no body. Use \`query\` or POST.`);
  if (kind !== 'mutation' && options.decoding === 'stream') wrong('a stream cannot be shared. Use a mutation.');
}
