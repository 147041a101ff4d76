import type { ComponentType, ReactElement } from 'react';
import type { AnyEndpoint, Definition, Mutation, Query, Stream } from '../endpoint/endpoint.ts';
import { failure } from '../errors/request-error.ts';
import type { Status, StreamStatus } from '../store/request-state.ts';
import { wrongReply } from '../testing/recorded-request.ts';
import { isReply, type FailureReply } from '../testing/reply.ts';
import { obstacleTo, statuses, type AnyStatus, type Role } from './role.ts';
import { marker, Stage, type WirechartParameters } from './stage.tsx';

interface StateOptions<Args, Data> {
  /** The answer. A query has it already in the states that follow one, unless `firstLoad` is set. */
  data?: Data | ((args: Args) => Data);
  /** What `retrying` and `error` fail with. Default: status 503 and status 500. */
  failure?: FailureReply;
  /** The component's other endpoints, each in a state of its own. */
  alongside?: readonly StateStory[];
}

export interface QueryStateOptions<Args, Data> extends StateOptions<Args, Data> {
  /** Keeps `data` for `success` and `polling`, so that the other states have none to show. */
  firstLoad?: boolean;
}

export interface MutationStateOptions<Args, Data> extends StateOptions<Args, Data> {
  /** What the component's `mutate` is called with. `false` leaves the call to the user or to `play`. */
  args?: Args | false;
}

export interface StreamStateOptions<Message> extends Omit<StateOptions<never, never>, 'data'> {
  /** What the stream has received, in every state that can follow an open connection. */
  messages?: readonly Message[];
}

interface StoryContext {
  id: string;
  args: object;
  parameters: object;
}

/** A story in Storybook's Component Story Format. */
export interface StateStory {
  decorators: ((Story: ComponentType, context: StoryContext) => ReactElement)[];
  /** Resolves when the story is in its states, and fails the story if it does not get there. */
  play(this: void, context: { canvasElement: HTMLElement }): Promise<void>;
}

/** The fields that the public type leaves out, so that it fits the story type of a component with any props. */
interface FullStory extends StateStory {
  args: Record<string, AnyStatus>;
  argTypes: Record<string, object>;
  '~roles': [Role, ...Role[]];
}

const patience = 10_000;

const controlAt = (index: number): string => `requestState${index > 0 ? index + 1 : ''}`;
const choicesFor = (role: Role): AnyStatus[] => statuses.filter((state) => !obstacleTo({ ...role, state }));

async function play({ canvasElement }: { canvasElement: HTMLElement }): Promise<void> {
  const deadline = performance.now() + patience;
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, 10));
    const missing = canvasElement.querySelector(`[${marker}]`)?.getAttribute(marker);
    if (missing === '') return;
    if (performance.now() > deadline) throw new Error(missing ?? 'inState: its decorator is not in `decorators`.');
  }
}

function castOf(state: AnyStatus, endpoint: AnyEndpoint, options: StateOptions<never, unknown>): FullStory['~roles'] {
  if (!endpoint?.kind) {
    throw new TypeError('inState: pass a status, then an endpoint made by query(), mutation() or stream().');
  }
  const { alongside = [], ...given } = options;
  const role: Role = { ...given, state, endpoint: endpoint as Definition };
  const obstacle = obstacleTo(role);
  if (obstacle) throw failure(endpoint.name, 'request', obstacle);
  if (role.failure && !isReply(role.failure)) throw wrongReply(endpoint);

  const others = alongside.flatMap((story) => (story as FullStory)['~roles']);
  const seen = new Set([endpoint]);
  for (const other of others) {
    if (seen.has(other.endpoint)) throw failure(other.endpoint.name, 'request', 'it has two states in one story.');
    seen.add(other.endpoint);
  }
  return [role, ...others];
}

/** A story in which the component's requests to the endpoint are driven into a state, and held there. */
export function inState<Args, Data>(
  state: Status,
  query: Query<Args, Data>,
  options?: NoInfer<QueryStateOptions<Args, Data>>,
): StateStory;
export function inState<Message>(
  state: StreamStatus,
  stream: Stream<unknown, unknown, Message>,
  options?: NoInfer<StreamStateOptions<Message>>,
): StateStory;
export function inState<Args, Data>(
  state: Exclude<Status, 'polling'>,
  mutation: Mutation<Args, Data>,
  options?: NoInfer<MutationStateOptions<Args, Data>>,
): StateStory;
export function inState(
  state: AnyStatus,
  endpoint: AnyEndpoint,
  options: StateOptions<never, unknown> = {},
): StateStory {
  const cast = castOf(state, endpoint, options);
  const byControl = <Value,>(valueOf: (role: Role) => Value): Record<string, Value> =>
    Object.fromEntries(cast.map((role, index) => [controlAt(index), valueOf(role)]));

  function decorate(Story: ComponentType, { id, args, parameters }: StoryContext): ReactElement {
    const props: Record<string, unknown> = { ...args };
    const roles = cast.map((role, index) => {
      const chosen = choicesFor(role).find((choice) => choice === props[controlAt(index)]);
      delete props[controlAt(index)];
      return { ...role, state: chosen ?? role.state };
    }) as typeof cast;
    const { wirechart = {} } = parameters as { wirechart?: WirechartParameters };
    const Component = Story as ComponentType<{ args: object }>;
    return (
      <Stage key={[id, ...roles.map((role) => role.state)].join()} roles={roles} parameters={wirechart}>
        <Component args={props} />
      </Stage>
    );
  }

  const story: FullStory = {
    '~roles': cast,
    decorators: [decorate],
    play,
    args: byControl((role) => role.state),
    argTypes: byControl((role) => ({
      name: role.endpoint.name,
      options: choicesFor(role),
      control: { type: 'inline-radio' },
      table: { category: 'Request state' },
    })),
  };
  return story;
}
