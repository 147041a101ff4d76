import type { AnyEndpoint } from '../endpoint/endpoint.ts';
import type { Settings } from '../endpoint/settings.ts';
import type { Target } from '../endpoint/target.ts';
import { failure } from '../errors/request-error.ts';
import type { Entry, Host } from '../features/feature.ts';
import { mutationMounts } from '../react/mounts.ts';
import { connect } from '../testing/connect.ts';
import { record } from '../testing/recorded-request.ts';
import { awaitsEarlierAnswer, replyFor, settingsFor, showsEarlierAnswer, type Role } from './role.ts';

/**
 * Leads each role's requests into its state, by the means that a server, a session and a user have: replies, waits,
 * calls and cancellations. The charts do the rest.
 */
export function direct(host: Host, roles: readonly Role[]): void {
  const { cache, requests, store } = host;
  const roleOf = (endpoint: AnyEndpoint): Role | undefined => roles.find((role) => role.endpoint === endpoint);
  const isRefreshHeld = roles.some(({ state }) => state === 'refreshing-token');
  const isToBeIdle = ({ endpoint }: Entry): boolean =>
    endpoint.kind !== 'mutation' && roleOf(endpoint)?.state === 'idle';
  const uncalled = new Set(roles.filter(({ state, args }) => state !== 'idle' && args !== false));

  function commandSoon(entry: Entry, type: 'FETCH' | 'CANCEL'): void {
    store.afterFlush(() => cache.get(entry.key) === entry && requests.command(entry, type));
  }

  function settingsOf({ endpoint, settings }: Target): Settings {
    const role = roleOf(endpoint);
    // A live query stands still, unless the story has a state for its stream too.
    const { stream } = (settings.live ?? {}) as { stream?: AnyEndpoint };
    const given = stream && !roleOf(stream) ? { ...settings, live: undefined } : settings;
    const own = role ? settingsFor(role, given) : given;
    if (role?.state === 'refreshing-token') return { ...own, session: own.session ?? 'default' };
    // Every request of the session would wait for the refresh, whatever its own state is to be.
    return isRefreshHeld ? { ...own, session: undefined } : own;
  }

  connect(host, {
    knows: (endpoint) => !!roleOf(endpoint),
    async respond(arrival) {
      const { endpoint, key } = arrival.attempt;
      const role = roleOf(endpoint);
      if (!role) throw failure(endpoint.name, 'unexpected', 'the story gives it no state. Add it to `alongside`.');
      const { give, replied } = await record(arrival);
      const entry = cache.get(key);
      const reply = entry ? replyFor(role, entry) : 'hold';
      if (reply !== 'hold') give(reply);
      return replied;
    },
  });

  host.attach({
    adjust: (target) => ({ ...target, settings: settingsOf(target) }),
    holds(entry) {
      const role = roleOf(entry.endpoint);
      return isToBeIdle(entry) || (role?.state === 'queued' && !awaitsEarlierAnswer(role, entry));
    },
    changed(entry) {
      if (isToBeIdle(entry)) commandSoon(entry, 'CANCEL');
    },
    settled(entry, ending) {
      const role = roleOf(entry.endpoint);
      if (ending === 'succeeded' && role && showsEarlierAnswer(role)) commandSoon(entry, 'FETCH');
    },
  });

  host.use(mutationMounts).add((mutation, mutate) => {
    const role = roleOf(mutation);
    if (role && uncalled.delete(role)) void mutate(role.args);
  });
}

/** What keeps the story from showing its states, or nothing once it does. */
export function shortfall(host: Host, roles: readonly Role[]): string | undefined {
  for (const role of roles) {
    const { endpoint, state, args } = role;
    const entries = host.cache.entries().filter((entry) => entry.endpoint === endpoint);
    const astray = entries.find((entry) => entry.state.status !== state || awaitsEarlierAnswer(role, entry));
    const isCalled = endpoint.kind !== 'mutation' || (state !== 'idle' && args !== false);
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
