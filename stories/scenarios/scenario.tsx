import { useEffect, useState, type ReactElement, type ReactNode } from 'react';
import { createClient, createSession, type Client } from 'wirechart';
import { WirechartProvider } from 'wirechart/react';
import { createTransport, type Transport } from 'wirechart/testing';

/** A scenario's stand-in for a server. */
export interface Server {
  transport: Transport;
  /** The access token that it accepts. A refresh gives this one. */
  token: string;
  /** Adds a line to the log on the page. */
  log(this: void, line: string): void;
}

interface ScenarioProps {
  about: string;
  /** Scripts the server before the first request. It must be the same function at every render. */
  script(this: void, server: Server): void;
  /** Shown in place of the server's log. */
  aside?: ReactNode;
  children: ReactNode;
}

function start(script: ScenarioProps['script'], log: Server['log']): Client {
  const server = { transport: createTransport(), token: 'first-token', log };
  const session = createSession({
    async refresh() {
      log('token refresh');
      await new Promise((resolve) => setTimeout(resolve, 1500));
      return { accessToken: server.token };
    },
  });
  const client = createClient({ session, plugins: [server.transport] });
  void session.signIn({ accessToken: server.token });
  script(server);
  return client;
}

/** Runs its children on the real clock against a scripted server, whose log is shown beside them. */
export function Scenario({ about, script, aside, children }: ScenarioProps): ReactElement | null {
  const [client, setClient] = useState<Client>();
  const [lines, setLines] = useState<string[]>([]);
  useEffect(() => {
    const started = start(script, (line) => setLines((earlier) => [...earlier, line]));
    // oxlint-disable-next-line react/set-state-in-effect -- only an effect can pair a client with its disposal
    setClient(started);
    return () => started.dispose();
  }, [script]);
  if (!client) return null;

  return (
    <WirechartProvider client={client}>
      <div className="scenario">
        <p>{about}</p>
        <div className="column">{children}</div>
        {aside ?? (
          <section className="card">
            <h2>What the server saw</h2>
            <ol className="server-log" aria-label="Server log">
              {lines.map((line, index) => (
                <li key={index}>{line}</li>
              ))}
            </ol>
          </section>
        )}
      </div>
    </WirechartProvider>
  );
}
