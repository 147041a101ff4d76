import '../platform/required-globals.ts';

export { createTestClock, type TestClock } from './clock.ts';
export type { RecordedRequest } from './recorded-request.ts';
export type { Reply } from './reply.ts';
export { createTransport, type ScriptStep, type Transport } from './transport.ts';
