export {
  inState,
  type MutationStateOptions,
  type QueryStateOptions,
  type StateStory,
  type StreamStateOptions,
} from './in-state.tsx';
export type { WirechartParameters } from './stage.tsx';
