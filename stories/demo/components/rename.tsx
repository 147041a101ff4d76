import type { ReactElement, SubmitEvent } from 'react';
import { useMutation } from 'wirechart/react';
import { renameAccount } from '../endpoints.ts';
import { Card } from './card.tsx';
import { Problem } from './problem.tsx';

export function Rename({ account }: { account: string }): ReactElement {
  const renaming = useMutation(renameAccount);

  function submit(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const name = new FormData(event.currentTarget).get('name') as string;
    void renaming.mutate({ path: { id: account }, body: { name: name.trim() } });
    event.currentTarget.reset();
  }

  return (
    <Card title="Rename account" state={renaming}>
      <form className="row" onSubmit={submit}>
        <input name="name" aria-label="New name" placeholder="New name" required pattern=".*\S.*" maxLength={24} />
        <button>Rename</button>
      </form>
      {renaming.isSuccess && <p className="note">Saved as {renaming.data.name}.</p>}
      <Problem state={renaming} />
    </Card>
  );
}
