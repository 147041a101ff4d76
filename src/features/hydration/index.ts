export { dehydrate, type StreamedState } from './dehydrate.ts';
export { createHandover, type Handover } from './handover.ts';
export { hydrate, type HydrateOptions } from './hydrate.ts';
