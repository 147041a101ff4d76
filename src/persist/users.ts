import { on, type Core } from '../client/core.ts';
import type { SessionPort } from '../session/port.ts';
import { anyKey } from '../store/listeners.ts';

/** Whether the session has yet to read from its storage who is signed in. */
export const isRestoring = (session: SessionPort): boolean => session.isPending('send');

/** Changes when a session has found out who its user is, and when the user changes. */
export function describeUsers({ sessions }: Core): string {
  return JSON.stringify([...sessions.values()].map((session) => isRestoring(session) || session.owner()));
}

/** Calls back soon after each such change. */
export function followUsers(core: Core, listener: () => void): void {
  let users = describeUsers(core);
  function check(): void {
    const before = users;
    users = describeUsers(core);
    if (users !== before && !core.disposed) listener();
  }
  on(core, 'disposed', core.sync.listen(anyKey, check));
  on(core, 'reset', () => {
    users = '';
    core.sync.afterFlush(check);
  });
}
