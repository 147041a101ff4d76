export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'HEAD' | 'OPTIONS';

export interface Route {
  method: Method;
  /** What follows the verb: `accounts/{id}`, `files/{+path}`, an absolute URL, or nothing. */
  template: string;
}

export const placeholder: RegExp = /\{(\+?)([\w-]+)\}/g;

export function takesBody(method: string): boolean {
  return method !== 'GET' && method !== 'HEAD';
}

/** Checks a declaration once, when it is made, and throws an error that names the endpoint if it is wrong. */
export function parseRoute(
  name: string,
  route: string,
  options: { body?: unknown; decoding?: string },
  kind?: 'query' | 'mutation',
): Route {
  const [, method, template = ''] = /^(GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS)(?: +(\S+))?$/.exec(route) ?? [];
  const wrong = (reason: string): never => {
    throw new Error(`${name}: ${reason}`);
  };
  if (!method) return wrong('a route is GET, POST, PUT, PATCH, DELETE, HEAD or OPTIONS, then a path without spaces.');
  if (/\?.*\{/.test(template)) wrong('the query string has a {name}. Pass it in `query`.');
  if (/[{}#]/.test(template.replace(placeholder, ''))) {
    wrong('the path has a stray {, } or #. Write {name} or {+name}.');
  }
  if (/(^|\/):\w/.test(template)) wrong('the path has a :name. Write {name}.');
  if (options.body && !takesBody(method)) wrong(`${method} has no body. Use \`query\` or POST.`);
  if (kind === 'query' && options.decoding === 'stream') wrong('a stream cannot be shared. Use a mutation.');
  return { method: method as Method, template };
}
