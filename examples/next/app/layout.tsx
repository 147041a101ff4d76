import Link from 'next/link';
import { Suspense, type ReactNode } from 'react';
import { Provider } from './provider';

export const metadata = { title: 'Wirechart in Next.js', icons: 'data:,' };

export default function Layout({ children }: { children: ReactNode }) {
  return (
    <html lang="en">
      <body style={{ fontFamily: 'system-ui, sans-serif', maxWidth: '32rem', margin: '2rem auto' }}>
        <nav style={{ display: 'flex', gap: '1rem' }}>
          <Link href="/">Account</Link>
          <Link href="/rates">Rates</Link>
          <Link href="/offers">Offers</Link>
        </nav>
        <Provider>
          <Suspense fallback={<p>Loading…</p>}>{children}</Suspense>
        </Provider>
      </body>
    </html>
  );
}
