import AsyncStorage from '@react-native-async-storage/async-storage';
import { createClient, durableWrites, mutation, persistCache, query, trackProgress, typed } from 'wirechart';
import { environment } from './environment';

export const listNotes = query('GET notes', { response: typed<string[]>(), provides: ['notes'] });
export const addNote = mutation('POST notes', {
  body: typed<{ text: string }>(),
  durable: true,
  invalidates: ['notes'],
});
export const attachFile = mutation('POST files', { encoding: 'multipart', progress: trackProgress() });

export const client = createClient({
  baseUrl: 'https://notes.example/v1',
  environment,
  plugins: [persistCache({ storage: AsyncStorage }), durableWrites({ storage: AsyncStorage, mutations: [addNote] })],
});
