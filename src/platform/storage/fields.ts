/** For each field of a stored record, whether a value is one that it may have. */
export type Fields<Stored> = { [Name in keyof Stored]-?: (value: unknown) => boolean };

export const isText = (value: unknown): boolean => typeof value === 'string';
export const isNumber = (value: unknown): boolean => typeof value === 'number';
export const isFlag = (value: unknown): boolean => typeof value === 'boolean';
export const isOptionalText = (value: unknown): boolean => value === undefined || isText(value);
export const isTextList = (value: unknown): boolean => Array.isArray(value) && value.every(isText);

export function hasFields<Stored>(value: unknown, fields: Fields<Stored>): value is Stored {
  const checks = Object.entries<(value: unknown) => boolean>(fields);
  return checks.every(([name, check]) => check((value as Record<string, unknown> | null | undefined)?.[name]));
}

/** The fields of the JSON object in `text`, or none if it holds no such thing. */
export function parseFields(text: string): Record<string, unknown> {
  try {
    return { ...(JSON.parse(text) as object) };
  } catch {
    return {};
  }
}
