import ky from 'ky';
import { samplerOver } from './tanstack.ts';

/** No target depends on this one. It shows how much of a gap to TanStack Query is the HTTP client. */
export const sampler = samplerOver((url) => ky.get(url).json());
