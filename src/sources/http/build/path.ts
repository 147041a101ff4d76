import { placeholder } from '../../../endpoint/route.ts';
import { isPlainObject } from '../../../platform/plain.ts';
import { refuse } from '../failures.ts';
import { keepEncoded, textOf } from './fields.ts';
import { presentFields } from './pairs.ts';

/**
 * The route's path with its values filled in, by the operators of RFC 6570 that a path can have. `isTyped`: a schema has
 * let the values through, so a list or an object is no mistake.
 */
export function expandPath(template: string, values: object | null | undefined, isTyped: boolean): string {
  const path = template.replace(placeholder, (_, operator: string, name: string, explodes: string) => {
    const label = `path parameter "${name}"`;
    const value = (values as Record<string, unknown> | undefined)?.[name];
    function encode(part: unknown): string {
      const text = textOf(part, label);
      return operator === '+' ? keepEncoded(text, /[?#]/g) : encodeURIComponent(text);
    }

    const named = operator === ';' ? `${name}=` : '';
    const start = operator === '+' ? '' : operator;
    let text: string;
    if (!isTyped || !(Array.isArray(value) || isPlainObject(value))) {
      const encoded = encode(value);
      text = encoded && start + named + encoded;
    } else if (!explodes) {
      text = start + named + (Array.isArray(value) ? value : presentFields(value).flat()).map(encode).join();
    } else {
      const parts = Array.isArray(value)
        ? value.map((item) => named + encode(item))
        : presentFields(value).map((field) => field.map(encode).join('='));
      text = start + parts.join(start || ',');
    }
    if (!text || /(^|\/)(\.|%2e){1,2}(\/|$)/i.test(text)) {
      refuse(`${label} is empty, "." or "..", which would address another resource.`);
    }
    return text;
  });
  // The template alone decides, so that no value can name a host. `jobs:cancel` is a path.
  const isAbsolute = /^([\w+.-]+:\/|data:|blob:|javascript:)/i.test(template);
  return isAbsolute ? path : path && path.replace(/^\/*/, './');
}
