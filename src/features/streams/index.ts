export { stream } from './declare.ts';
export { live, type LiveOptions } from './live.ts';
export { messagesOf } from './messages-of.ts';
export { send, sendTo } from './send.ts';
export { streams, type StreamListener } from './streams.ts';
