import { port, type Ending, type SessionPort } from '../session/port.ts';
import { emit, on, type Core } from './core.ts';
import { isWanted } from './entry.ts';
import { drop, forgetData, whileHeld } from './reset.ts';

function reset(core: Core, session: SessionPort, ending: Ending | undefined): void {
  core.epoch++;
  emit(core, 'reset', session, ending);
  const owned = [...core.entries.values()].filter(
    ({ settings, tags }) => settings.session === session || tags?.includes(session),
  );

  whileHeld(core, () => {
    for (const entry of owned) {
      if (ending) drop(core, entry, ending);
      else if (entry.endpoint.kind === 'mutation') continue;
      else if (!isWanted(entry)) drop(core, entry);
      else {
        forgetData(entry);
        core.send(entry, { type: 'RESTART' });
      }
    }
    if (ending) core.queues.release(session);
  });
}

/** Lets the client's sessions hold its requests, show their state and drop their data. */
export function attachSessions(core: Core): void {
  const { session: only, sessions } = core.options;
  core.holds.add(({ settings }) => !!settings.session?.isPending(settings.whenSignedOut));

  for (const [name, { [port]: session }] of Object.entries({ ...sessions, ...(only && { default: only }) })) {
    core.sessions.set(name, session);
    const detach = session.attach({
      name,
      clock: core.clock,
      report: core.report,
      inspect: (event) => emit(core, 'inspection', event),
      reset: (ending) => reset(core, session, ending),
      publish(state) {
        core.sync.write('sessions', name, state);
        if (!core.disposed) core.wake();
      },
    });
    on(core, 'disposed', detach);
  }
}
