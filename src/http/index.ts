export { envelope, type EnvelopeOptions } from './envelope.ts';
export { logger, type LoggerOptions, type LogLevel } from './logger.ts';
export { losslessJson } from './lossless-json.ts';
export type {
  Converter,
  Envelope,
  HeaderValues,
  Interceptor,
  InterceptorContext,
  PathValue,
  Progress,
  ProgressTracker,
  QueryValues,
} from './options.ts';
export { trackProgress } from './progress.ts';
export { timing, type AttemptTimings } from './timing.ts';
