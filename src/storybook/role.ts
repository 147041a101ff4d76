import type { Definition } from '../endpoint/endpoint.ts';
import type { Settings } from '../endpoint/settings.ts';
import type { Entry } from '../features/feature.ts';
import type { Status, StreamStatus } from '../store/request-state.ts';
import type { AnyReply, FailureReply, Reply } from '../testing/reply.ts';

export type AnyStatus = Status | StreamStatus;

/** One endpoint's part in a story. */
export interface Role {
  state: AnyStatus;
  endpoint: Definition;
  data?: unknown;
  messages?: readonly unknown[];
  firstLoad?: boolean;
  failure?: FailureReply;
  args?: unknown;
}

/** How a request is brought into a state and kept there. */
interface Direction {
  reply(role: Role, answer: () => Reply): Reply | 'hold';
  /** Options without which the chart would not reach the state, or would not rest in it. */
  lend?(settings: Settings): Partial<Settings>;
}

const directions: Record<AnyStatus, Direction> = {
  idle: { reply: (role, answer) => ('data' in role ? answer() : 'hold') },
  queued: { reply: () => 'hold' },
  loading: { reply: () => 'hold' },
  streaming: { reply: () => 'hold' },
  retrying: {
    reply: ({ failure = { status: 503 } }) => failure,
    // The default backoff has jitter, which would make each snapshot of the story differ.
    lend: ({ retry }) => ({
      idempotent: true,
      retry: { delay: () => 2000, ...retry, limit: Infinity, when: () => true },
    }),
  },
  'refreshing-token': { reply: () => ({ status: 401 }) },
  polling: {
    reply: (_, answer) => answer(),
    lend: ({ poll }) => ({ poll: { every: poll ? poll.every : 5000 } }),
  },
  success: { reply: (_, answer) => answer() },
  error: { reply: ({ failure = { status: 500 } }) => failure, lend: () => ({ retry: { limit: 0 } }) },
};

export const statuses = Object.keys(directions) as AnyStatus[];

/** Why the role cannot be played, if it cannot. */
export function obstacleTo(role: Role): string | undefined {
  const { state, endpoint } = role;
  const { kind, route, declaration } = endpoint;
  if (!statuses.includes(state)) return `"${state}" is no status. Choose from ${statuses.join(', ')}.`;
  if (kind === 'stream') return state === 'polling' ? 'a stream never polls. Use "streaming".' : undefined;
  if (state === 'streaming') return 'only a stream can be "streaming".';
  if (state === 'refreshing-token' && !route) {
    return 'a `run` endpoint sends no token, and is "loading" while a step waits for one. Use that state.';
  }
  if (kind === 'query') {
    const needsData = state === 'success' || state === 'polling';
    return needsData && !('data' in role) ? `"${state}" needs an answer. Give \`data\`.` : undefined;
  }
  if (state === 'polling') return 'a mutation runs once and never polls. Put the query that follows it in "polling".';
  if (state !== 'idle' && role.args === undefined && (declaration.body || route?.template.includes('{'))) {
    return 'its call needs `args`. Give them, or `args: false` to leave the call to the component.';
  }
  return undefined;
}

/** Whether the entry has yet to get the data that stays on show through the role's state. */
export function awaitsEarlierAnswer(role: Role, entry: Entry): boolean {
  return showsEarlierAnswer(role) && entry.updatedAt === undefined;
}

export function showsEarlierAnswer(role: Role): boolean {
  const hasEarlier = role.endpoint.kind === 'query' && 'data' in role && !role.firstLoad;
  return hasEarlier && !['idle', 'success', 'polling'].includes(role.state);
}

/** A stream has its messages first, and then comes to the state by the way in which its connection ends. */
function replyForStream(role: Role): AnyReply | 'hold' {
  const { state, messages } = role;
  if (state === 'streaming') return { messages: messages ?? [] };
  if (state === 'success') return { messages: messages ?? [], ending: 'end' };
  const failure =
    state === 'idle' ? 'hold' : (directions[state].reply(role, () => ({ data: undefined })) as FailureReply | 'hold');
  return failure !== 'hold' && messages ? { messages, ending: failure } : failure;
}

export function replyFor(role: Role, entry: Entry): AnyReply | 'hold' {
  if (role.endpoint.kind === 'stream') return replyForStream(role);
  const answer = (): Reply => ({ data: typeof role.data === 'function' ? role.data(entry.args) : role.data });
  return awaitsEarlierAnswer(role, entry) ? answer() : directions[role.state].reply(role, answer);
}

export function settingsFor({ state, endpoint }: Role, settings: Settings): Settings {
  // Without this, a `POST` that has opened would not ask for a new token.
  const idempotent = settings.idempotent || (endpoint.kind === 'stream' && state === 'refreshing-token');
  return { ...settings, idempotent, poll: false, durable: false, ...directions[state].lend?.(settings) };
}
