import ky from 'ky';
import { samplerOver } from './tanstack.ts';

export const sampler = samplerOver((baseUrl) => (id) => ky.get(`${baseUrl}/items/${id}`).json());
