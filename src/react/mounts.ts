import type { Endpoint } from '../endpoint/endpoint.ts';
import type { Feature } from '../features/feature.ts';

type MountListener = (mutation: Endpoint, mutate: (args: unknown) => Promise<unknown>) => void;

/** Those who hear when a component mounts `useMutation`, and get its `mutate`. A story calls that to show a state. */
export const mutationMounts: Feature<Set<MountListener>> = () => new Set();
