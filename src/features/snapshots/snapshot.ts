import { readerTag, type Subject } from '../../endpoint/tags.ts';
import { hasFields, isFlag, isNumber, isOptionalText, isText, isTextList } from '../../platform/storage/fields.ts';
import type { Signature } from './signature.ts';

/** A query's answer, in the form in which it is stored or sent in a page. */
export interface Snapshot extends Signature {
  /** The entry's key, from the bracket on. */
  call: string;
  /** The sessions whose user the data belongs to. */
  sessions: string[];
  tags: string[];
  updatedAt: number;
  stale: boolean;
  gcTime: number;
  /** As devalue writes it. */
  data: string;
}

export function isSnapshot(value: unknown): value is Snapshot {
  return hasFields<Snapshot>(value, {
    endpoint: isText,
    shape: isText,
    code: isOptionalText,
    outline: isOptionalText,
    call: isText,
    sessions: isTextList,
    tags: isTextList,
    updatedAt: isNumber,
    stale: isFlag,
    gcTime: isNumber,
    data: isText,
  });
}

export const callIn = (key: string, endpointName: string): string => key.slice(key.indexOf('(', endpointName.length));

/** Whether invalidating `subjects` makes the snapshot stale. If two endpoints share its name, either one does. */
export function isAffected({ endpoint, call, tags }: Snapshot, subjects: readonly Subject[]): boolean {
  return subjects.some((subject) =>
    typeof subject === 'string'
      ? tags.includes(subject) || (subject.startsWith(endpoint) && subject.endsWith(call))
      : subject.name === endpoint || tags.includes(readerTag(subject)),
  );
}
