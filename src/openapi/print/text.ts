import type { Notes } from '../shapes/shape.ts';

// Every piece of a spec's text goes into the code through this file.

/** Lines that fit are kept on one. It is short of 120, to leave room for indentation. */
const longestLine = 96;

/** Tells a bundler that it may drop the call if its result is not used. */
export const pure = '/*#__PURE__*/';

/** Characters that end a line, cannot be seen, or change the order in which code is shown. */
const unseen = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029\ufeff]/gu;

export function quote(text: string): string {
  const asEscape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `'${text.replace(/['\\]/g, '\\$&').replace(unseen, asEscape)}'`;
}

export const literal = (value: string | number | boolean): string =>
  typeof value === 'string' ? quote(value) : `${value}`;

/** The name of a property. In an object, `__proto__` would set the prototype unless it is computed. */
export function keyOf(name: string): string {
  if (name === '__proto__') return `[${quote(name)}]`;
  return /^([A-Za-z_$][\w$]*|[1-9]\d{0,8})$/.test(name) ? name : quote(name);
}

/** A documentation comment with a line end after it, or nothing. */
export function comment({ description = '', isDeprecated, defaultValue }: Notes = {}): string {
  const lines = description
    .trim()
    .split(/\r\n|[\r\n]/)
    .filter((line, index) => line || index > 0)
    .map(harmless);
  if (defaultValue !== undefined) lines.push(`@default ${harmless(defaultValue)}`);
  if (isDeprecated) lines.push('@deprecated');
  if (lines.length <= 1) return lines.length === 0 ? '' : `/** ${lines[0]} */\n`;
  return `/**\n${lines.map((line) => ` * ${line}`.trimEnd()).join('\n')}\n */\n`;
}

/** Text that cannot end its comment, or be taken for a directive such as `@ts-ignore`. Hover text shows `\@` as `@`. */
function harmless(line: string): string {
  return line
    .replace(unseen, ' ')
    .replaceAll('*/', '*\\/')
    .replace(/(?<![A-Za-z\d])@|#(?=__|\s*source)/g, '\\$&')
    .trimEnd();
}

export const indent = (code: string): string => code.replace(/^(?=.)/gm, '  ');

export const fitsOneLine = (code: string): boolean => code.length <= longestLine && !code.includes('\n');

/** Items between brackets: on one line if they fit, or else each on its own. */
export function enclose(brackets: '{}' | '[]', items: readonly string[], separator = ','): string {
  const [open, close] = brackets;
  const space = open === '{' && items.length > 0 ? ' ' : '';
  const short = `${open}${space}${items.join(`${separator} `)}${space}${close}`;
  return fitsOneLine(short) ? short : `${open}\n${indent(items.map((item) => item + separator).join('\n'))}\n${close}`;
}
