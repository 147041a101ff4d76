import { and, assign, emit, fromPromise, or, setup } from 'xstate';
import { backoff } from './backoff.ts';

/** Why a session ended. */
export type EndReason =
  /** The app called `signOut`. */
  | 'signed-out'
  /** The token ran out and could not be renewed. */
  | 'expired'
  /** An answer said that the user is no longer signed in. */
  | 'revoked'
  /** It ended in another tab. */
  | 'elsewhere'
  /** Another user signed in. */
  | 'replaced';

/** What the `refresh` actor rejects with. Kind `auth` means that no later refresh will work either. */
export interface RefreshFailure {
  kind: string;
  message: string;
  retryable: boolean;
  retryAfter?: number;
}

export interface SessionInput {
  hasStorage: boolean;
  refreshTimeout: number;
  retryLimit: number;
}

export interface SessionContext extends SessionInput {
  /** The server has refused the token. Until then a refresh is only a precaution, and may fail at no cost. */
  tokenRejected: boolean;
  retries: number;
  /** The length of the present backoff, in ms. */
  wait: number;
  failure?: RefreshFailure;
  endedBecause?: EndReason;
}

/** Tokens are kept outside the chart, so that inspecting it shows none. It hears only that they changed. */
export type SessionEvent =
  | { type: 'TOKENS_RECEIVED' }
  | { type: 'TOKEN_DUE' }
  | { type: 'TOKEN_REJECTED' }
  | { type: 'END'; reason: EndReason }
  | { type: 'DETACH' };

const longestBackoff = 30_000;

const failureOf = ({ event }: { event: object }): RefreshFailure => (event as { error: RefreshFailure }).error;

/** The life of one session, which all of its requests share. */
export const sessionMachine = setup({
  types: {
    context: {} as SessionContext,
    events: {} as SessionEvent,
    input: {} as SessionInput,
    emitted: {} as { type: 'DROP_TOKENS' },
  },
  actors: {
    /** Reads the storage. Tokens found there arrive as `TOKENS_RECEIVED`. */
    restore: fromPromise<void>(async () => {}),
    /** Gets new tokens, from the server or from the tab that was first to ask. They arrive as `TOKENS_RECEIVED`. */
    refresh: fromPromise<void>(async () => {}),
  },
  guards: {
    hasNoStorage: ({ context }) => !context.hasStorage,
    wasRefused: ({ event }) => failureOf({ event }).kind === 'auth',
    tokenWasRejected: ({ context }) => context.tokenRejected,
    tokenHasRunOut: () => false,
    mayRetry: ({ context, event }) =>
      context.tokenRejected && failureOf({ event }).retryable && context.retries < context.retryLimit,
  },
  actions: {
    dropTokens: emit({ type: 'DROP_TOKENS' }),
    startAfresh: assign({ tokenRejected: false, retries: 0, failure: undefined, endedBecause: undefined }),
    noteRejection: assign({ tokenRejected: true }),
    noteFailure: assign({ failure: failureOf }),
    noteTimeout: assign({
      failure: ({ context }) => ({
        kind: 'timeout',
        message: `no answer within ${context.refreshTimeout} ms`,
        retryable: true,
      }),
    }),
    noteEnd: assign((_, endedBecause: EndReason) => ({ endedBecause })),
    planRetry: assign(({ context: { retries, failure } }) => ({
      retries: retries + 1,
      wait: Math.min(failure?.retryAfter ?? backoff(retries + 1), longestBackoff),
    })),
  },
  delays: {
    refreshTimeout: ({ context }) => context.refreshTimeout,
    backoff: ({ context }) => context.wait,
  },
}).createMachine({
  id: 'session',
  context: ({ input }) => ({ ...input, tokenRejected: false, retries: 0, wait: 0 }),
  initial: 'restoring',
  on: {
    TOKENS_RECEIVED: { target: '.signed-in', actions: 'startAfresh' },
    END: { target: '.signed-out', actions: { type: 'noteEnd', params: ({ event }) => event.reason } },
  },
  states: {
    restoring: {
      always: { guard: 'hasNoStorage', target: 'signed-out' },
      invoke: { src: 'restore', onDone: 'signed-out' },
    },
    'signed-out': {},
    'signed-in': {
      on: {
        TOKEN_DUE: { target: 'refreshing', actions: 'startAfresh' },
        TOKEN_REJECTED: { target: 'refreshing', actions: ['startAfresh', 'noteRejection'] },
      },
    },
    refreshing: {
      invoke: {
        src: 'refresh',
        onError: [
          {
            guard: and(['wasRefused', or(['tokenWasRejected', 'tokenHasRunOut'])]),
            target: 'signed-out',
            actions: ['dropTokens', { type: 'noteEnd', params: 'expired' }],
          },
          {
            guard: 'mayRetry',
            target: 'backing-off',
            actions: ['noteFailure', 'planRetry'],
          },
          { target: 'signed-in', actions: 'noteFailure' },
        ],
      },
      // Not retried: the waiting requests have waited long enough, and the server may have spent the refresh token.
      after: { refreshTimeout: { target: 'signed-in', actions: 'noteTimeout' } },
      on: { TOKEN_REJECTED: { actions: 'noteRejection' }, DETACH: 'signed-in' },
    },
    'backing-off': {
      after: { backoff: 'refreshing' },
      on: { DETACH: 'signed-in' },
    },
  },
});
