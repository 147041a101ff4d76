import { stringify } from 'devalue';
import type { Core } from '../client/core.ts';
import type { Entry, Tag, Target } from '../client/entry.ts';
import type { Endpoint } from '../endpoint/endpoint.ts';
import { failure, messageOf } from '../errors/request-error.ts';
import { hasFields, isFlag, isNumber, isOptionalText, isText, isTextList } from './fields.ts';
import type { Origin, Origins } from './origin.ts';

/** A query's answer, in the form in which it is stored or sent in a page. */
export interface Snapshot extends Origin {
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
    call: isText,
    sessions: isTextList,
    tags: isTextList,
    updatedAt: isNumber,
    stale: isFlag,
    gcTime: isNumber,
    data: isText,
  });
}

export const callOf = ({ key, endpoint }: Target): string => key.slice(key.indexOf('(', endpoint.name.length));

export const isEndpoint = (tag: Tag): tag is Endpoint => typeof tag === 'object' && 'declaration' in tag;

/** Stands in storage for an endpoint that a chain has read. */
export const readerTag = ({ name }: Endpoint): string => `\0${name}`;

/** Whether invalidating `tags` makes the snapshot stale. In doubt between namesakes, it does. */
export function isAffected({ endpoint, call, tags: own }: Snapshot, tags: readonly Tag[]): boolean {
  return tags.some((tag) =>
    typeof tag === 'string'
      ? own.includes(tag) || (tag.startsWith(endpoint) && tag.endsWith(call))
      : (tag as Endpoint).name === endpoint,
  );
}

/** The entry's server data. Throws an error that says why, if it could not be brought back as it is. */
export function takeSnapshot(core: Core, origins: Origins, entry: Entry): Snapshot {
  const { endpoint, settings, tags = [] } = entry;
  const origin = origins.of(endpoint);
  const refusal = (reason: string): Error => failure(endpoint.name, 'request', `its data is not kept: ${reason}.`);
  if (origins.idFor(origin) === undefined) throw refusal('another endpoint looks the same. Give each its own `name`');

  try {
    return {
      ...origin,
      call: callOf(entry),
      sessions: [...core.sessions].flatMap(([name, port]) =>
        port === settings.session || tags.includes(port) ? name : [],
      ),
      tags: tags.flatMap((tag) => (typeof tag === 'string' ? tag : isEndpoint(tag) ? readerTag(tag) : [])),
      updatedAt: entry.updatedAt as number,
      stale: entry.stale,
      // JSON has no Infinity.
      gcTime: Math.min(settings.gcTime, Number.MAX_SAFE_INTEGER),
      data: stringify(entry.data),
    };
  } catch (cause) {
    throw refusal(`${messageOf(cause)}. Use plain data. \`persist: false\` keeps it from a persisted cache`);
  }
}
