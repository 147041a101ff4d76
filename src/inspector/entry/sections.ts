import { showsData, type Settings } from '../../endpoint/settings.ts';
import { unknownTags, type Tag } from '../../endpoint/tags.ts';
import type { Entry, Host } from '../../features/feature.ts';
import type { ErrorData } from '../../errors/request-error.ts';
import { hidden } from '../../sources/http/mask.ts';
import type { Censor } from './censor.ts';
import { layerSections } from './layers.ts';
import type { Section } from './nodes.ts';
import { optionsInForce } from './options.ts';

/** All that there is to know of an entry, as the top rows of a tree. The data comes last, because it is the longest. */
export function sectionsOf(host: Host, entry: Entry, settings: Settings, censor: Censor): Section[] {
  const { endpoint, args, tags, state } = entry;
  const { secret } = entry.settings;
  const sections: Section[] = [
    { name: 'arguments', value: secret ? hidden : args },
    { name: 'options', value: optionsInForce(endpoint.kind, settings), hasOwnNames: true },
  ];
  if (endpoint.kind === 'query') sections.push({ name: 'tags', value: secret ? hidden : tags.map(nameTag) });
  if (state.error) sections.push(errorSection(state.error));
  return [...sections, ...dataSections(host, entry, censor)];
}

/** The message comes first, so that the closed row shows it. */
export function errorSection({ message, ...rest }: ErrorData): Section {
  return { name: 'error', value: { message, ...rest } };
}

function nameTag(tag: Tag): string {
  if (tag === unknownTags) return '(any: only an answer can tell)';
  // What is left of the tags with a NUL is a `readerTag`.
  return tag.startsWith('\0') ? `(reads ${tag.slice(1)})` : tag;
}

function dataSections(host: Host, entry: Entry, censor: Censor): Section[] {
  const { endpoint, settings, state, updatedAt, layers } = entry;
  if (!showsData(settings)) return [{ name: 'data', value: settings.secret ? hidden : 'a download for its caller' }];
  const isEditable = endpoint.kind === 'query' && updatedAt !== undefined;
  if (layers.length === 0) return [{ name: 'data', value: state.data, startsOpen: true, isEditable }];
  // A layer may add rows, so a place in the data that components see need not be that place in the server's.
  return [
    { name: 'data with layers', value: state.data },
    ...layerSections(host, entry, censor),
    { name: 'data', value: entry.data, startsOpen: true, isEditable },
  ];
}
