import { refuse } from './failures.ts';
import { itemsOf, textOf, type Field } from './fields.ts';

/** Later fields replace earlier ones of the same name, in any letter case. */
export function mergeHeaders(fields: Field[]): Headers {
  const headers = new Headers();
  for (const [name, value] of fields) {
    if (value === undefined) continue;
    const label = `header "${name}"`;
    const texts = itemsOf(value).map((item) => textOf(item, label));
    // The platform would trim a line break at either end, and its own error quotes the value.
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name) || /[^\t -~\x80-\xff]/.test(texts.join())) {
      refuse(`${label} has a line break or another character that HTTP forbids. Encode it.`);
    }
    headers.delete(name);
    for (const text of texts) headers.append(name, text);
  }
  return headers;
}
