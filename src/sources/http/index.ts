export { envelope, type EnvelopeOptions } from './read/envelope.ts';
export { logger, type LoggerOptions, type LogLevel } from './observe/logger.ts';
export { losslessJson } from './formats/lossless-json.ts';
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
} from '../../endpoint/http-options.ts';
export { trackProgress } from './send/progress.ts';
export { timing, type AttemptTimings } from './observe/trace.ts';
