import { cancel } from '../client/controls.ts';
import { on, type Core } from '../client/core.ts';
import type { Entry } from '../client/entry.ts';
import type { Endpoint } from '../endpoint/endpoint.ts';
import { failure } from '../errors/request-error.ts';
import { adjustSettings, connect } from '../testing/connect.ts';
import { record } from '../testing/recorded-request.ts';
import { awaitsEarlierAnswer, replyFor, settingsFor, showsEarlierAnswer, type Role } from './role.ts';

/**
 * Leads each role's requests into its state, by the means that a server, a session and a user have: replies, waits,
 * calls and cancellations. The charts do the rest.
 */
export function direct(core: Core, roles: readonly Role[]): void {
  const roleOf = (endpoint: Endpoint): Role | undefined => roles.find((role) => role.endpoint === endpoint);
  const isRefreshHeld = roles.some(({ state }) => state === 'refreshing-token');
  const isToBeIdle = ({ endpoint }: Entry): boolean => endpoint.kind === 'query' && roleOf(endpoint)?.state === 'idle';
  const uncalled = new Set(roles.filter(({ state, args }) => state !== 'idle' && args !== false));

  connect(core, {
    knows: (endpoint) => !!roleOf(endpoint),
    async respond(arrival) {
      const { entry } = arrival;
      const role = roleOf(entry.endpoint);
      if (!role) {
        throw failure(entry.endpoint.name, 'unexpected', 'the story gives it no state. Add it to `alongside`.');
      }
      const { give, replied } = await record(arrival);
      const reply = replyFor(role, entry);
      if (reply !== 'hold') give(reply);
      return replied;
    },
  });

  adjustSettings(core, ({ endpoint, settings }) => {
    const role = roleOf(endpoint);
    const own = role ? settingsFor(role, settings) : settings;
    if (role?.state === 'refreshing-token') return { ...own, session: own.session ?? core.sessions.get('default') };
    // Every request of the session would wait for the refresh, whatever its own state is to be.
    return isRefreshHeld ? { ...own, session: undefined } : own;
  });

  core.holds.add((entry) => {
    const role = roleOf(entry.endpoint);
    return isToBeIdle(entry) || (role?.state === 'queued' && !awaitsEarlierAnswer(role, entry));
  });

  on(core, 'changed', (entry) => {
    if (isToBeIdle(entry)) core.sync.afterFlush(() => cancel(core, entry));
  });

  on(core, 'settled', (entry, outcome) => {
    const role = roleOf(entry.endpoint);
    if (outcome !== 'succeeded' || !role || !showsEarlierAnswer(role)) return;
    core.sync.afterFlush(() => core.entries.get(entry.key) === entry && core.send(entry, { type: 'FETCH' }));
  });

  on(core, 'mounted', (mutation, mutate) => {
    const role = roleOf(mutation);
    if (role && uncalled.delete(role)) void mutate(role.args);
  });
}

/** What keeps the story from showing its states, or nothing once it does. */
export function shortfall(core: Core, roles: readonly Role[]): string | undefined {
  for (const role of roles) {
    const { endpoint, state, args } = role;
    const entries = [...core.entries.values()].filter((entry) => entry.endpoint === endpoint);
    const astray = entries.find((entry) => entry.state.status !== state || awaitsEarlierAnswer(role, entry));
    const isCalled = endpoint.kind === 'query' || (state !== 'idle' && args !== false);
    if (astray && isCalled) {
      const { status, error } = astray.state;
      return `${endpoint.name}: it is "${status}", not "${state}". ${error?.message ?? ''}`.trim();
    }
    // The others may be asked for only after a click.
    if (role === roles[0] && isCalled && state !== 'idle' && entries.length === 0) {
      return `${endpoint.name}: no component in the story uses it. Check that it is mounted, under no provider of its own.`;
    }
  }
  return undefined;
}
