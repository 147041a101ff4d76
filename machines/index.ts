export { requestMachine } from './request.ts';
export { sessionMachine } from './session.ts';
export { streamMachine } from './stream.ts';
