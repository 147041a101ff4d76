import type { Entry, Host } from '../feature.ts';
import type { DurableWrite } from './list.ts';
import { installedOutbox } from './outbox.ts';
import { entryOf } from './replay.ts';

// What other features may ask about stored writes. These work on a client that stores none, too.

/** Whether the write's arguments must not be shown. That is assumed of one whose mutation is unknown. */
export function isSecretWrite(host: Host, { endpoint = '' }: DurableWrite): boolean {
  const mutation = host.use(installedOutbox).outbox?.mutations.get(endpoint);
  return !mutation || !!mutation.declaration.secret;
}

/** The call that is sending the write, if this tab has it in hand. */
export function callOfWrite(host: Host, { id }: DurableWrite): Entry | undefined {
  const { outbox } = host.use(installedOutbox);
  return outbox && entryOf(outbox, id);
}

/** Whether the call was made from storage, and not by the app. */
export function isReplay(host: Host, { key }: Entry): boolean {
  return !!host.use(installedOutbox).outbox?.sendings.withKey(key)?.isReplay;
}
