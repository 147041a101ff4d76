export type { HeaderValues, Interceptor, PathValue, Progress, QueryValues } from './options.ts';
