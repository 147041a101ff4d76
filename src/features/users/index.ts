import type { SessionPort } from '../../session/port.ts';
import { anyKey } from '../../store/listeners.ts';
import type { Host } from '../feature.ts';

/** Whether the session has yet to read from its storage who is signed in. */
export const isRestoring = (session: Readonly<SessionPort>): boolean => session.isPending('send');

/** Text that changes when a session has found out who its user is, and when the user changes. */
function describeUsers({ sessions }: Host): string {
  return JSON.stringify([...sessions.values()].map((session) => isRestoring(session) || session.owner()));
}

/** Calls back soon after each such change. */
export function followUsers(host: Host, listener: () => void): void {
  let users = describeUsers(host);
  function check(): void {
    const before = users;
    users = describeUsers(host);
    if (users !== before && !host.isDisposed()) listener();
  }
  host.attach({
    disposed: host.store.listen(anyKey, check),
    userLeaving() {
      // The same user may be back by the time of the check, and their entries have been dropped all the same.
      users = '';
      host.store.afterFlush(check);
    },
  });
}
