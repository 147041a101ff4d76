import type { Client } from '../client/client.ts';
import { createClient } from '../client/create-client.ts';
import type { ClientOptions } from '../client/options.ts';
import type { Host } from '../features/feature.ts';
import { createSession, type Session } from '../session/create-session.ts';
import type { Tokens } from '../session/options.ts';
import { createTestClock } from '../testing/clock.ts';
import { direct } from './director.ts';
import type { Role } from './role.ts';

/** A client of the story's own, on a clock that stands still. Signed-in stand-ins replace the app's sessions. */
export function createStoryClient(roles: readonly Role[], options: ClientOptions = {}): Client {
  const tokens: Tokens = { accessToken: 'story-access-token' };
  const isRefreshHeld = roles.some(({ state }) => state === 'refreshing-token');
  const refresh = (): Promise<Tokens> => new Promise((resolve) => isRefreshHeld || resolve(tokens));
  const names = [...Object.keys(options.sessions ?? {}), ...roles.map(({ endpoint }) => endpoint.declaration.auth)];
  const sessions: Record<string, Session> = {};
  for (const name of ['default', ...names]) if (name) sessions[name] ??= createSession({ refresh });

  const client = createClient({
    // At the present time, so that a component can compare `nextAttemptAt` with `Date.now()`.
    clock: createTestClock(Date.now()),
    environment: { isOnline: () => true, isVisible: () => true, subscribe: () => () => {} },
    ...options,
    session: undefined,
    sessions,
    // A held request would keep its slot for ever.
    concurrency: Infinity,
    // The director comes first, so that a durable write has become an ordinary one before a plugin could store it.
    plugins: [{ '~install': (host: Host) => direct(host, roles) }, ...(options.plugins ?? [])],
  });
  for (const session of Object.values(sessions)) void session.signIn(tokens);
  return client;
}
