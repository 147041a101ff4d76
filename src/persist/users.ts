import { on, type Core } from '../client/core.ts';
import type { SessionPort } from '../session/port.ts';
import { anyKey } from '../store/listeners.ts';

/** Whether the session has yet to read from its storage who is signed in. */
export const isRestoring = (session: SessionPort): boolean => session.isPending('send');

/** Calls back whenever a session has found out who its user is, or the user has changed. */
export function followUsers(core: Core, listener: () => void): void {
  const describe = (): string =>
    JSON.stringify([...core.sessions.values()].map((session) => isRestoring(session) || session.owner()));
  let users = describe();
  const stop = core.sync.listen(anyKey, () => {
    const before = users;
    users = describe();
    if (users !== before) listener();
  });
  on(core, 'disposed', stop);
}
