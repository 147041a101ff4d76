import type { ReactElement } from 'react';
import { useDispatch, useSelector } from 'react-redux';
import type { Session } from 'wirechart';
import { useSession } from 'wirechart/react';
import { Accounts } from './components/accounts.tsx';
import { Rates } from './components/rates.tsx';
import { Rename } from './components/rename.tsx';
import { SignIn } from './components/sign-in.tsx';
import { Switches } from './components/switches.tsx';
import { Transactions } from './components/transactions.tsx';
import { TransferForm } from './components/transfer-form.tsx';
import { TransferProgress } from './components/transfer-progress.tsx';
import { Upload } from './components/upload.tsx';
import { accountChosen, selectView, transferDismissed } from './store.ts';

function Dashboard(): ReactElement {
  const { account, transfers } = useSelector(selectView);
  const dispatch = useDispatch();

  return (
    <main className="dashboard">
      <Switches />
      <Accounts chosen={account} onChoose={(id) => dispatch(accountChosen(id))} />
      <div className="column">
        <Rates />
        <TransferForm from={account}>
          {transfers.map((id) => (
            <TransferProgress key={id} id={id} onDismiss={() => dispatch(transferDismissed(id))} />
          ))}
        </TransferForm>
        <Upload />
      </div>
      <div className="column">
        <Transactions account={account} />
        <Rename key={account} account={account} />
      </div>
    </main>
  );
}

export function App({ session }: { session: Session }): ReactElement {
  const { status, signedIn } = useSession();

  return (
    <div className="app">
      <header>
        <h1>Demo Bank</h1>
        <span role="status" aria-label="Session" className="badge" data-status={status}>
          {status}
        </span>
        {signedIn && (
          <button className="quiet" onClick={session.signOut}>
            Sign out
          </button>
        )}
      </header>
      {signedIn && <Dashboard />}
      {status === 'signed-out' && (
        <main className="entrance">
          <SignIn onTokens={session.signIn} />
        </main>
      )}
    </div>
  );
}
