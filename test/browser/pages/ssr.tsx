import { hydrateRoot } from 'react-dom/client';
import { createClient, hydrate, persistCache } from 'wirechart';
import { App } from './ssr-app.tsx';

const client = createClient({ baseUrl: '/api', plugins: location.search ? [persistCache()] : [] });
hydrate(client, document.querySelector('#data')?.textContent);
hydrateRoot(document.querySelector('#root')!, <App client={client} />);
