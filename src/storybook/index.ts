export { inState, type MutationStateOptions, type QueryStateOptions, type StateStory } from './in-state.tsx';
export type { WirechartParameters } from './stage.tsx';
