'use client';
import type { SessionState } from '../session/port.ts';
import { useHost } from './provider.ts';
import { useSlice } from './use-slice.ts';

// Time travel can show a state from before the session said anything.
const unknown: SessionState = { status: 'restoring', signedIn: false };

/** The state of the client's session, or of the named one of its `sessions`. */
export function useSession(name: string = 'default'): SessionState {
  if (!useHost().sessions.has(name)) {
    throw new Error(`useSession: the client has no session "${name}". Give createClient a "session" or "sessions".`);
  }
  return useSlice(({ sessions }) => sessions[name] ?? unknown);
}
