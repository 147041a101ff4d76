import { failure } from '../errors/request-error.ts';
import { faultOf, firstGrant } from './grant.ts';
import { checkOptions, type SessionOptions, type SignIn } from './options.ts';
import { port, type Attachable, type SessionHost, type SessionState } from './port.ts';
import { createRenewal, type Renewal } from './renewal.ts';
import { startRuntime, type Runtime } from './runtime.ts';
import { createSurroundings } from './surroundings.ts';
import { issueTicket, type IssuedTicket } from './ticket.ts';

export interface Session extends Attachable {
  /** Takes effect at once, and resolves when the tokens are stored. Pass none for a cookie session. */
  signIn(this: void, tokens?: SignIn): Promise<void>;
  /** Takes effect at once, and resolves when the storage is empty. It does not tell the server. */
  signOut(this: void): Promise<void>;
  getState(this: void): SessionState;
}

/** Holds a user's tokens and keeps them fresh. Give it to `createClient`. */
export function createSession(options: SessionOptions = {}): Session {
  checkOptions(options);
  const surroundings = createSurroundings();
  const keyFor = (name: string): string => options.storageKey ?? `wirechart.session.${name}`;
  let running: (Runtime & { renewal: Renewal }) | undefined;
  let stopWatching: (() => void) | undefined;

  /** Starts on first use, which is usually when a client gives the session its name and its clock. */
  function start(name = 'default'): Runtime & { renewal: Renewal } {
    if (running) return running;
    const runtime = startRuntime(options, keyFor(name), surroundings);
    return (running = { ...runtime, renewal: createRenewal(runtime) });
  }

  function attach(host: SessionHost): () => void {
    const isFirst = surroundings.hosts.size === 0;
    if (isFirst && running && options.storage && running.key !== keyFor(host.name)) {
      throw new TypeError(
        `The session "${host.name}" used its storage before the client named it. Give createSession a "storageKey".`,
      );
    }
    const wasRunning = running !== undefined;
    const offset = surroundings.join(host);
    const { keyring, actor, refresher } = start(host.name);
    keyring.shift(offset);
    if (isFirst) stopWatching = keyring.vault?.watch();
    if (isFirst && wasRunning) void keyring.vault?.check();
    host.publish(start().state());

    return () => {
      if (surroundings.hosts.size === 1) {
        stopWatching?.();
        actor.send({ type: 'DETACH' });
        refresher.detach();
      }
      surroundings.leave(host);
    };
  }

  return {
    async signIn(tokens = {}) {
      const fault = faultOf(tokens);
      if (fault) throw new TypeError(`signIn: ${fault}.`);
      await start().keyring.hold(firstGrant(tokens, surroundings.now()));
    },
    signOut: () => start().keyring.end('signed-out'),
    getState: () => start().state(),
    [port]: {
      attach,
      isPending: (whenSignedOut) =>
        !start().keyring.grant && (whenSignedOut === 'wait' || start().actor.getSnapshot().matches('restoring')),
      needsRenewal: () => start().renewal.isNeeded(),
      renew: (endpoint, rejected) => start().renewal.wait(endpoint, rejected as IssuedTicket | undefined),
      ticket(endpoint, whenSignedOut) {
        if (whenSignedOut === 'fail' && !start().keyring.grant) {
          throw failure(endpoint, 'auth', 'nobody is signed in. Call session.signIn() first.');
        }
        return issueTicket(start());
      },
      isOwnCall: (signal) => start().refresher.isOwnCall(signal),
      owner: () => start().keyring.grant?.owner,
      expire() {
        const { keyring, spoiled } = start();
        if (keyring.grant) spoiled.add(keyring.grant);
      },
      redact: surroundings.redactor.text,
      scrub: (error) => surroundings.redactor.error(error),
    },
  };
}
