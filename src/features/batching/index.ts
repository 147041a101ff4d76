export { batched, type BatchOptions } from './batched.ts';
