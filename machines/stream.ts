import { streamRules } from './stream-rules.ts';

// A stream hears the events of request-events.ts. A state ignores an event that neither it nor a state around it names.

const open = {
  target: '#stream.active.starting',
  actions: ['startOver', 'forgetConnections', 'forgetMessages'],
} as const;
const stop = { target: '#stream.stopping', actions: 'noteCancel' } as const;
const reconnect = '#stream.active.starting';

/** With its data gone, the entry is as one that was never opened. */
const stopAfresh = { target: '#stream.stopping', actions: ['startOver', 'noteCancel'] } as const;

/** For `idle`, `success` and `error`. No connection is wanted there, so a change of user leaves no error. */
const atRest = { USER_CHANGED: { target: '#stream.stopping', actions: 'startOver' } } as const;

/** What follows the loss of a connection, or of the token for one. */
const afterFailure = [
  { guard: 'networkIsDown', target: '#stream.active.queued', actions: 'noteLoss' },
  { guard: 'mayReopen', target: '#stream.active.retrying', actions: 'noteLoss' },
  { target: '#stream.stopping', actions: 'noteLoss' },
] as const;

/** The lifecycle of one stream with its arguments. Its states have the names of the statuses that they show as. */
export const streamMachine = streamRules.createMachine({
  id: 'stream',
  context: ({ input }) => ({ job: input, attempt: 0, retries: 0, replayed: false }),
  initial: 'idle',
  on: {
    RESTART: { guard: 'isWanted', ...open },
    SIGNED_IN: [{ guard: 'isWanted', ...open }, stopAfresh],
    EVICTED: stopAfresh,
    USER_CHANGED: stopAfresh,
    CANCEL: { guard: 'carriesError', ...stop },
  },
  states: {
    idle: { on: { ...atRest, WATCHED: { guard: 'opensForWatcher', ...open } } },

    // A connection is open or on its way, and a new watcher shares it.
    active: {
      initial: 'starting',
      on: {
        LEFT: { guard: 'isUnwanted', ...stop },
        CANCEL: stop,
      },
      states: {
        starting: {
          always: [
            { guard: 'isHeld', target: 'queued', actions: 'clearError' },
            { guard: 'needsToken', target: 'refreshing-token' },
            { target: 'connection' },
          ],
        },

        // The device is offline, or the session has no user yet.
        queued: {
          on: {
            WAKE: { guard: 'mayLeaveQueue', target: 'starting' },
            RECONNECTED: { guard: 'mayLeaveQueue', target: 'starting' },
            FOCUSED: { guard: 'mayLeaveQueue', target: 'starting' },
            RETRY_NOW: 'starting',
          },
        },

        // One attempt lasts as long as its connection.
        connection: {
          initial: 'loading',
          entry: 'countAttempt',
          invoke: { id: 'attempt', src: 'attempt', input: ({ context }) => context },
          on: {
            ANSWERED: { target: '#stream.success', actions: 'deliverAnswer' },
            FAILED: [
              { guard: 'mayReplayWithNewToken', target: 'refreshing-token', actions: ['noteLoss', 'countReplay'] },
              ...afterFailure,
            ],
          },
          states: {
            loading: {
              entry: 'startTimeout',
              exit: 'stopTimeout',
              on: { OPENED: { target: 'streaming', actions: 'noteOpening' } },
            },
            streaming: {
              entry: 'startIdleTimeout',
              exit: 'stopTimeout',
              on: { HEARD: { actions: ['noteMessages', 'stopTimeout', 'startIdleTimeout'] } },
            },
          },
        },

        retrying: {
          entry: 'planReopening',
          exit: 'clearPlan',
          after: { plannedWait: reconnect },
          on: { RETRY_NOW: reconnect, RECONNECTED: reconnect },
        },

        'refreshing-token': {
          entry: 'clearError',
          invoke: {
            id: 'tokenRenewal',
            src: 'tokenRenewal',
            input: ({ context }) => context.job,
            onDone: reconnect,
            onError: afterFailure,
          },
        },
      },
    },

    // The stream has not reached its end. This state only chooses where the chart comes to rest.
    stopping: {
      entry: 'dismissCallers',
      always: [{ guard: 'hasFailed', target: 'error' }, { target: 'idle' }],
    },

    // The stream has ended.
    success: { on: { ...atRest, WATCHED: { guard: 'reopensAfterEnd', ...open } } },
    error: { on: { ...atRest, WATCHED: { guard: 'isSafeToRepeat', ...open } } },
  },
});
