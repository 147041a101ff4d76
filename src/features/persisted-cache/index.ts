import { digest } from '../../endpoint/fingerprint.ts';
import { defaultStorage } from '../../platform/storage/indexed-db.ts';
import { checkStorage, type KeyValueStorage } from '../../platform/storage/key-value.ts';
import type { Host, Plugin } from '../feature.ts';
import { openCacheFile } from './file.ts';
import { followHotReloads } from './hot-reload.ts';
import { restoreAnswers } from './restore.ts';
import { storeAnswers } from './store.ts';

export interface PersistCacheOptions {
  /** Default: IndexedDB. Where there is none, as on a server, nothing is stored. */
  storage?: KeyValueStorage;
  /** Default: `wirechart.cache`. */
  storageKey?: string;
  /** The ms after its arrival for which an answer is kept. Default: a day. */
  maxAge?: number;
  /** How many characters are stored. The oldest answers give way. Default: 2 000 000. */
  maxSize?: number;
  /** Data that was stored under another version is dropped. Change it when the shape of your data does. */
  version?: string | number;
}

/** Keeps the answers of queries across reloads. Give it to `createClient` among its `plugins`. */
export function persistCache(options: PersistCacheOptions = {}): Plugin {
  const { storageKey: key = 'wirechart.cache', maxAge = 86_400_000, maxSize = 2_000_000, version = '' } = options;
  checkStorage('persistCache', options.storage);
  if (!(maxAge >= 0 && maxSize >= 0)) {
    throw new TypeError('persistCache: "maxAge" and "maxSize" must be numbers, zero or more.');
  }

  return {
    '~install'(host: Host) {
      const { storage = defaultStorage() } = options;
      if (!storage) return;
      // A base URL that is a function is part of each key already.
      const { baseUrl } = host.options;
      const scope = digest(`${version} ${typeof baseUrl === 'string' ? baseUrl : ''}`);
      const file = openCacheFile(host, storage, { key, scope, maxAge, maxSize });
      followHotReloads(host, file);
      restoreAnswers(host, file);
      storeAnswers(host, file, scope);
    },
  };
}
