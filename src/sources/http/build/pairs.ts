import type { HttpOptions, ParameterStyle } from '../../../endpoint/http-options.ts';
import { isPlainObject } from '../../../platform/plain.ts';
import { refuse } from '../failures.ts';
import { itemsOf, keepEncoded, textOf, type Field } from './fields.ts';

// How the values of a query string or a form, with their lists and nested objects, become `name=value` pairs.

/** A name with the values that share it, and what goes between them, percent-encoded. */
export interface Pair {
  name: string;
  values: unknown[];
  separator: string;
}

/** Which style each parameter has. */
export interface Styling {
  listStyle: HttpOptions['listStyle'];
  styles: Readonly<Record<string, ParameterStyle>> | undefined;
}

const separators: Partial<Record<ParameterStyle, string>> = { comma: ',', space: '%20', pipe: '%7C', tab: '%09' };

/** `{ encoded }` stands for text. With any other field it is an ordinary object. */
function isEncoded(value: unknown): value is { encoded: string } {
  return isPlainObject(value) && typeof value.encoded === 'string' && Object.keys(value).length === 1;
}

const hasFields = (value: unknown): value is Record<string, unknown> => isPlainObject(value) && !isEncoded(value);

/** The fields of an object, without the nulls. */
export const presentFields = (value: object): Field[] => Object.entries(value).filter(([, field]) => field != null);

export function styleOf({ styles }: Pick<Styling, 'styles'>, name: string): ParameterStyle | undefined {
  return styles && Object.hasOwn(styles, name) ? styles[name] : undefined;
}

export function pairsOf([name, value]: Field, styling: Styling): Pair[] {
  const style = styleOf(styling, name);
  if (value == null || !style) return nested(name, value, styling.listStyle ?? 'repeat', false);
  if (style === 'json') return [{ name, values: [JSON.stringify(value)], separator: '' }];
  // The style says how an object is spelled, so here `{ encoded }` is an object too.
  if (!isPlainObject(value)) return nested(name, value, style === 'flat' ? 'repeat' : style, false);

  if (style === 'flat') return presentFields(value).flatMap(([key, field]) => nested(key, field, 'repeat', false));
  return separators[style] ? nested(name, presentFields(value).flat(), style, false) : bracketed(name, value, style);
}

function bracketed(name: string, value: object, style: ParameterStyle): Pair[] {
  return presentFields(value).flatMap(([key, field]) => {
    if (/[[\]]/.test(key) || !key) refuse(`parameter "${name}" has a field whose name is empty or holds a bracket.`);
    return nested(`${name}[${key}]`, field, style, true);
  });
}

/** Spells an object's fields as `name[field]`. `isInner`: the value is itself such a field. */
function nested(name: string, value: unknown, style: ParameterStyle, isInner: boolean): Pair[] {
  if (hasFields(value)) return bracketed(name, value, style);
  const items = itemsOf(value);
  if (!Array.isArray(value)) return items.length > 0 ? [{ name, values: items, separator: '' }] : [];

  // Without an index, nothing would say where one object of a list ends. Rails works that out for `[]`.
  if (style === 'indices' || (style !== 'brackets' && items.some(hasFields))) {
    return items.flatMap((item, index) => nested(`${name}[${index}]`, item, style, true));
  }
  const separator = separators[style];
  if (separator) return items.length > 0 ? [{ name, values: items, separator }] : [];
  // Servers that read nested names keep only the last value of one that is repeated without `[]`.
  const listName = style === 'brackets' || isInner ? `${name}[]` : name;
  return items.flatMap((item) =>
    hasFields(item) ? nested(listName, item, style, true) : { name: listName, values: [item], separator: '' },
  );
}

/** Fields as the `name=value` pairs of a query string or a form. */
export function encodePairs(fields: Field[], styling: Styling): string[] {
  return fields
    .flatMap((field) => pairsOf(field, styling))
    .map(({ name, values, separator }) => {
      const label = `parameter "${name}"`;
      const encode = (value: unknown): string =>
        isEncoded(value)
          ? keepEncoded(textOf(value.encoded, label), /[&#]/g)
          : encodeURIComponent(textOf(value, label));
      return `${encodeURIComponent(textOf(name, label))}=${values.map(encode).join(separator)}`;
    });
}

/** Fields as text, for headers and multipart bodies. Only those that have a style of their own are changed. */
export function withStyles(fields: Field[], styles: Styling['styles']): Field[] {
  if (!styles) return fields;
  return fields.flatMap((field): Field[] => {
    if (field[1] == null || !styleOf({ styles }, field[0])) return [field];
    return pairsOf(field, { styles, listStyle: 'repeat' }).map(({ name, values, separator }) => [
      name,
      separator ? values.map((value) => textOf(value, `"${name}"`)).join(decodeURIComponent(separator)) : values[0],
    ]);
  });
}

/** In a header, `flat` gives `a=1,b=2`: a field cannot become a header of its own. */
export function styledHeaders(fields: Field[], styles: Styling['styles']): Field[] {
  return fields.flatMap(([name, value]): Field[] => {
    if (styleOf({ styles }, name) !== 'flat' || !hasFields(value)) return withStyles([[name, value]], styles);
    return [
      [
        name,
        presentFields(value)
          .map(([key, field]) => `${key}=${textOf(field, `header "${name}"`)}`)
          .join(),
      ],
    ];
  });
}
