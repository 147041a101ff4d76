import type { Exchange } from '../recording/recording.ts';

/** One word for a POSIX shell. Control characters would act on the terminal when pasted, so they are spelled out. */
function quote(text: string): string {
  if (!/(?!\n)\p{Cc}/u.test(text)) return `'${text.replaceAll("'", "'\\''")}'`;
  const inOctal = (character: string): string =>
    Array.from(new TextEncoder().encode(character), (byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  return `$'${text.replace(/[\p{Cc}'\\!]/gu, inOctal)}'`;
}

/** Takes out the indentation that was added for display. */
function compact(json: string): string {
  return json.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g, '$1');
}

/** Whether the request had a body that was not kept whole. Its command reads a file named `body` instead. */
export function lacksBody({ request: { body }, timings }: Exchange): boolean {
  if (!body) return !!timings && timings.bytesSent !== 0;
  return body.truncated || body.format === 'binary' || body.format === 'multipart';
}

export function toCurl(exchange: Exchange): string {
  const { method, url, headers, body } = exchange.request;
  const options = [`curl --globoff --url ${quote(url)}`];
  if (method === 'HEAD') options.push('--head');
  else if (method !== 'GET') options.push(`--request ${quote(method)}`);
  // To curl, `name:` means "leave this header out".
  for (const [name, value] of headers) options.push(`--header ${quote(value ? `${name}: ${value}` : `${name};`)}`);
  if (lacksBody(exchange)) options.push('--data-binary @body');
  else if (body) options.push(`--data-raw ${quote(body.format === 'json' ? compact(body.text) : body.text)}`);
  return options.join(' \\\n  ');
}
