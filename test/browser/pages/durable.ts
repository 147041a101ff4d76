import { createClient, durableWrites, mutation, persistCache, query, selectDurableWrites } from 'wirechart';

const addNote = mutation('POST notes', { durable: true });
const getNotes = query('GET notes');
const client = createClient({ baseUrl: '/api', plugins: [persistCache(), durableWrites({ mutations: [addNote] })] });

export function write(bodies: unknown[]) {
  for (const body of bodies) client.mutate(addNote, { body }).catch(console.error);
}
export const stored = () => selectDurableWrites(client.store.getState()).length;
export const fetchNotes = () => client.fetch(getNotes);
export const cachedNotes = () => client.getState(getNotes).data;
