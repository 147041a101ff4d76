import { requestRules } from './request-rules.ts';

/** The lifecycle of one entry: a query with its arguments, or one call of a mutation. */
export const requestMachine = requestRules.createMachine({
  id: 'request',
  context: ({ input }) => ({ job: input, attempt: 0, retries: 0, replayed: false }),
  initial: 'idle',
  on: {
    FETCH: { target: '.active', actions: 'startOver' },
    RESTART: { target: '.active', actions: 'startOver' },
    POLL: { guard: 'isPolled', target: '.active.polling' },
    // Data that the app writes by hand is an answer too, and can come in any state.
    ANSWERED: [
      { guard: 'isPolled', target: '.active.polling', actions: 'clearError' },
      { target: '.success', actions: 'clearError' },
    ],
    CANCEL: { target: '.stopping', actions: 'noteCancel' },
  },
  states: {
    idle: {},

    active: {
      initial: 'starting',
      after: { pollDeadline: { target: 'stopping', actions: 'noteDeadline' } },
      on: {
        FETCH: undefined,
        // Handled here as well, so that the poll's deadline runs on from one round to the next.
        ANSWERED: { guard: 'isPolled', target: '.polling', actions: 'clearError' },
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
          on: { WAKE: { guard: 'mayGoOn', target: 'starting' }, RETRY_NOW: 'starting' },
        },

        loading: {
          entry: ['countAttempt', 'startTimeout'],
          exit: 'stopTimeout',
          invoke: { id: 'attempt', src: 'attempt', input: ({ context }) => context },
          on: {
            ANSWERED: [{ guard: 'isPolled', target: 'polling' }, { target: '#request.success' }],
            PROGRESS: { actions: ['noteProgress', 'stopTimeout', 'startTimeout'] },
            OUTDATED: { target: 'starting', actions: 'startOver' },
            FAILED: [
              { guard: 'tokenWasRejected', target: 'refreshing-token', actions: 'noteReplay' },
              { guard: 'networkIsDown', target: 'queued', actions: 'noteError' },
              { guard: 'mayRetry', target: 'retrying', actions: 'noteError' },
              { guard: 'pollSurvives', target: 'polling', actions: 'noteError' },
              { target: '#request.stopping', actions: 'noteError' },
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
          on: {
            POLL: { guard: 'isNotPolled', target: '#request.stopping', actions: 'clearError' },
            FETCH: { target: 'starting', actions: 'startOver' },
            RETRY_NOW: { target: 'starting', actions: 'startOver' },
          },
          states: {
            waiting: {
              entry: 'planPoll',
              exit: 'clearPlan',
              after: {
                plannedWait: [
                  { guard: 'mayPoll', target: '#request.active.starting', actions: 'startOver' },
                  { target: 'paused' },
                ],
              },
            },
            paused: {
              on: { WAKE: { guard: 'mayPoll', target: '#request.active.starting', actions: 'startOver' } },
            },
          },
        },
      },
    },

    stopping: {
      always: [
        { guard: 'hasUndo', target: 'undoing' },
        { guard: 'isAskedAgain', target: 'active', actions: 'startOver' },
        { guard: 'hasFailed', target: 'error' },
        { guard: 'hasData', target: 'success' },
        { target: 'idle' },
      ],
    },

    undoing: {
      exit: 'forgetSteps',
      invoke: { id: 'undo', src: 'undo', input: ({ context }) => context.job, onDone: 'stopping' },
      after: { timeout: 'stopping' },
      on: {
        FETCH: { actions: 'noteAsked' },
        RESTART: { actions: 'noteAsked' },
        // Only a change of user cuts it short, by taking away what there is to undo.
        CANCEL: { guard: 'hasUndo', actions: 'noteUnasked' },
      },
    },

    success: {},
    error: {},
  },
});
