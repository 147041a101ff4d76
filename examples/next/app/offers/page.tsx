import { Suspense } from 'react';
import { Offers } from '../components';

/** Nothing is prefetched here, so the server sends the fallback and the browser fetches the offers. */
export default function OffersPage() {
  return (
    <Suspense fallback={<p>Looking for offers…</p>}>
      <Offers />
    </Suspense>
  );
}
