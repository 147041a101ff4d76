import type { ReactElement, SubmitEvent } from 'react';
import type { Tokens } from 'wirechart';
import { useMutation } from 'wirechart/react';
import { signIn } from '../endpoints.ts';
import { Credentials } from '../model.ts';
import { Card } from './card.tsx';
import { Problem } from './problem.tsx';

export function SignIn({ onTokens }: { onTokens(this: void, tokens: Tokens): void }): ReactElement {
  const signingIn = useMutation(signIn, { ignoreWhilePending: true, onSuccess: (tokens) => onTokens(tokens) });

  function submit(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    void signingIn.mutate({ body: Credentials.parse(Object.fromEntries(new FormData(event.currentTarget))) });
  }

  return (
    <Card title="Welcome" state={signingIn}>
      <p className="note">
        Every request in this bank goes to a real server on your machine, and runs in a statechart. Sign in with “demo”
        and “demo”, then make the server misbehave.
      </p>
      <form className="fields" onSubmit={submit}>
        <label>
          User name
          <input name="username" defaultValue="demo" autoComplete="off" required />
        </label>
        <label>
          Password
          <input name="password" type="password" defaultValue="demo" autoComplete="off" required />
        </label>
        <button className="primary">Sign in</button>
      </form>
      <Problem state={signingIn} byStatus={{ 403: 'The user name or password is wrong.' }} />
    </Card>
  );
}
