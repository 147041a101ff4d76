export type { EndReason } from '../../machines/session.ts';
export { createSession, type Session } from './create-session.ts';
export { oauthRefresh, type OAuthOptions } from './oauth-refresh.ts';
export type { Refresh, SessionOptions, SignIn, TokenPlacement, Tokens } from './options.ts';
export type { SessionState } from './port.ts';
