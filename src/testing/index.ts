import '../platform/required-globals.ts';

export { createTestClock, type TestClock } from './clock.ts';
export type { RecordedConnection, RecordedRequest } from './recorded-request.ts';
export type { Reply, StreamReply } from './reply.ts';
export { createTransport, type ScriptStep, type StreamStep, type Transport } from './transport.ts';
