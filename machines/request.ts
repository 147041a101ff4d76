import { requestRules } from './request-rules.ts';

// The events are described in request-events.ts, and the guards and actions in request-rules.ts.
// A state ignores an event that neither it nor a state around it names.

const startRequest = { target: '#request.active.starting', actions: 'startOver' } as const;
const stop = { target: '#request.stopping', actions: 'noteCancel' } as const;

/** For the states in which no answer is on its way: `idle`, `success`, `error` and `polling`. */
const betweenRequests = {
  WATCHED: { guard: 'isStaleForWatcher', ...startRequest },
  FOCUSED: { guard: 'refetchesOnFocus', ...startRequest },
  RECONNECTED: { guard: 'refetchesOnReconnect', ...startRequest },
  INVALIDATED: { guard: 'refetchesNow', ...startRequest },
  DATA_SET: { actions: 'takeAsAnswer' },
  EDITED: { guard: 'isCurrent', actions: 'takeAsAnswer' },
  RESTORED: { guard: 'isFresh', actions: 'takeAsAnswer' },
} as const;

/** For `idle`, `success` and `error`. No request is under way there, so a change of user leaves no error. */
const atRest = {
  ...betweenRequests,
  USER_CHANGED: { target: '#request.stopping', actions: 'clearError' },
} as const;

const beginPolling = { guard: 'hasNewPoll', target: '#request.active.polling' } as const;

/** The lifecycle of one entry: a query with its arguments, or one call of a mutation. */
export const requestMachine = requestRules.createMachine({
  id: 'request',
  context: ({ input }) => ({ job: input, attempt: 0, retries: 0, replayed: false }),
  initial: 'idle',
  on: {
    FETCH: { target: '.active', actions: 'startOver' },
    RESTART: { target: '.active', actions: ['startOver', 'forgetEdits'] },
    SIGNED_IN: [{ guard: 'isWanted', target: '.active', actions: 'startOver' }, stop],
    // Besides an attempt, `takeAsAnswer` sends this event, for data that came from the app or from storage.
    ANSWERED: [
      { guard: 'isPolled', target: '.active.polling', actions: ['clearError', 'deliverAnswer'] },
      { target: '.success', actions: ['clearError', 'deliverAnswer'] },
    ],
    CANCEL: { guard: 'carriesError', ...stop },
    EVICTED: stop,
    USER_CHANGED: stop,
  },
  states: {
    idle: {
      entry: 'forgetAttempts',
      on: {
        ...atRest,
        POLL_CHANGED: { guard: 'hasNewPoll', ...startRequest },
        RESTORED: [atRest.RESTORED, { guard: 'hasData', target: 'success' }],
      },
    },

    // A request or a poll is under way. A new watcher or an edit does not disturb a request.
    active: {
      initial: 'starting',
      entry: ['noteActive', 'startPollDeadline'],
      exit: 'stopPollDeadline',
      on: {
        // This blocks the handler above, so that the caller joins the request that is under way.
        FETCH: undefined,
        DATA_SET: { guard: 'isNotInvalidated', actions: 'takeAsAnswer' },
        // Staying inside `active` keeps the poll's deadline running from one round to the next.
        ANSWERED: { guard: 'isPolled', target: '.polling', actions: ['clearError', 'deliverAnswer'] },
        POLL_CHANGED: { actions: ['stopPollDeadline', 'startPollDeadline'] },
        POLL_EXPIRED: { target: 'stopping', actions: 'notePollExpired' },
        LEFT: { guard: 'isUnwanted', ...stop },
        CANCEL: stop,
      },
      states: {
        starting: {
          always: [
            { guard: 'isHeld', target: 'queued', actions: 'clearError' },
            { guard: 'needsToken', target: 'refreshing-token' },
            { target: 'loading' },
          ],
        },

        queued: {
          on: {
            WAKE: { guard: 'mayLeaveQueue', target: 'starting' },
            RECONNECTED: { guard: 'mayLeaveQueue', target: 'starting' },
            // A page in the background can miss the news that the network is back.
            FOCUSED: { guard: 'mayLeaveQueue', target: 'starting' },
            RETRY_NOW: 'starting',
            RESTORED: { guard: 'isFreshAndUnsent', actions: 'takeAsAnswer' },
          },
        },

        loading: {
          entry: ['countAttempt', 'startTimeout'],
          exit: 'stopTimeout',
          invoke: { id: 'attempt', src: 'attempt', input: ({ context }) => context },
          on: {
            ANSWERED: [
              { guard: 'isPolled', target: 'polling', actions: 'deliverAnswer' },
              { target: '#request.success', actions: 'deliverAnswer' },
            ],
            PROGRESS: { actions: ['noteProgress', 'stopTimeout', 'startTimeout'] },
            FAILED: [
              { guard: 'tokenWasRejected', target: 'refreshing-token', actions: 'noteReplay' },
              { guard: 'networkIsDown', target: 'queued', actions: 'noteError' },
              { guard: 'mayRetry', target: 'retrying', actions: 'noteError' },
              { guard: 'pollSurvives', target: 'polling', actions: 'noteError' },
              { target: '#request.stopping', actions: 'noteError' },
            ],
            // This attempt began before the invalidation, so its answer may be old. In the waiting states it has yet to begin.
            INVALIDATED: [{ guard: 'stopsUntilWritesSettle', ...stop }, startRequest],
            DATA_SET: [
              { guard: 'restartsAfterValue', target: 'starting', actions: ['startOver', 'noteRestartForValue'] },
              { guard: 'hasAttemptBegun', actions: 'takeAsAnswer' },
            ],
          },
        },

        retrying: {
          entry: 'planRetry',
          exit: 'clearPlan',
          after: { plannedWait: 'starting' },
          on: { RETRY_NOW: 'starting' },
        },

        'refreshing-token': {
          entry: 'clearError',
          invoke: {
            id: 'tokenRenewal',
            src: 'tokenRenewal',
            input: ({ context }) => context.job,
            onDone: 'starting',
            onError: [
              { guard: 'pollSurvives', target: 'polling', actions: 'noteError' },
              { target: '#request.stopping', actions: 'noteError' },
            ],
          },
        },

        polling: {
          initial: 'waiting',
          entry: 'noteRoundEnd',
          on: {
            ...betweenRequests,
            FETCH: { guard: 'needsNewRound', ...startRequest },
            RETRY_NOW: startRequest,
            // Data from the app or from storage does not put the next round off, so this has no target.
            ANSWERED: { guard: 'isPolled', actions: ['clearError', 'deliverAnswer'] },
            POLL_CHANGED: [
              { guard: 'isNotPolled', target: '#request.stopping' },
              { target: '.waiting', actions: ['stopPollDeadline', 'startPollDeadline'] },
            ],
            LEFT: [
              // The failure of the last round is all that the entry has to show, so it is kept.
              { guard: 'isUnwantedWithoutData', target: '#request.stopping' },
              { guard: 'pollLeftStaleData', ...startRequest },
            ],
          },
          states: {
            waiting: {
              entry: 'planPoll',
              exit: 'clearPlan',
              after: { plannedWait: [{ guard: 'mayPoll', ...startRequest }, { target: 'paused' }] },
            },
            paused: {
              on: { FOCUSED: { guard: 'mayPoll', ...startRequest } },
            },
          },
        },
      },
    },

    // The request is over without an answer. This state only chooses where the chart comes to rest.
    stopping: {
      entry: 'dismissCallers',
      always: [
        { guard: 'hasUndo', target: 'undoing' },
        { guard: 'isAskedAgain', target: 'active', actions: 'startOver' },
        { guard: 'hasFailed', target: 'error' },
        { guard: 'hasData', target: 'success' },
        { target: 'idle' },
      ],
    },

    // A chain is taking its steps back. A caller, a watcher, an invalidation or a sign-in gets its request after that.
    undoing: {
      exit: 'forgetSteps',
      invoke: { id: 'undo', src: 'undo', input: ({ context }) => context.job, onDone: 'stopping' },
      after: { timeout: 'stopping' },
      on: {
        FETCH: { actions: 'fetchAfterUndo' },
        RESTART: { actions: 'fetchAfterUndo' },
        WATCHED: { guard: 'isStaleForWatcher', actions: 'fetchAfterUndo' },
        INVALIDATED: { guard: 'isWanted', actions: 'fetchAfterUndo' },
        SIGNED_IN: { guard: 'isWanted', actions: 'fetchAfterUndo' },
        LEFT: { guard: 'isUnwanted', actions: 'forgetFetchAfterUndo' },
        CANCEL: { actions: 'forgetFetchAfterUndo' },
        // When the client is disposed of, `hasUndo` is false, so the handler at the top stops the chain at once.
        EVICTED: { guard: 'hasUndo', actions: 'forgetFetchAfterUndo' },
      },
    },

    success: { on: { ...atRest, POLL_CHANGED: beginPolling } },
    error: { on: { ...atRest, POLL_CHANGED: beginPolling } },
  },
});
