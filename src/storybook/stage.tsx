import {
  Fragment,
  Suspense,
  useCallback,
  useEffect,
  useState,
  useSyncExternalStore,
  type ComponentType,
  type CSSProperties,
  type ReactElement,
  type ReactNode,
} from 'react';
import type { Client } from '../client/client.ts';
import type { ClientOptions } from '../client/options.ts';
import { hostOf } from '../features/feature.ts';
import { StateChart } from '../inspector/index.ts';
import { WirechartProvider } from '../react/provider.ts';
import { anyKey } from '../store/listeners.ts';
import { shortfall } from './director.ts';
import type { Role } from './role.ts';
import { createStoryClient } from './story-client.ts';

/** Storybook's `parameters.wirechart`, for one story, one component or all. */
export interface WirechartParameters {
  /** Options for each story's client, such as the app's `envelope` and `mapError`. */
  client?(this: void): ClientOptions;
  /** Called once for each story's client, as to join it to a Redux store. Gives what goes around the component. */
  wrapper?(this: void, client: Client): ComponentType<{ children: ReactNode }>;
  /** Whether the chart is drawn beside the component. Default: true. */
  chart?: boolean;
}

interface StageProps {
  roles: readonly [Role, ...Role[]];
  parameters: WirechartParameters;
  children: ReactNode;
}

interface Setting {
  client: Client;
  Wrapper: ComponentType<{ children: ReactNode }>;
}

/** Holds what keeps the story from its states, and is empty once it is in them. */
export const marker = 'data-wirechart-story';

const sideBySide: CSSProperties = { display: 'flex', flexWrap: 'wrap', alignItems: 'flex-start', gap: 24 };
const componentSide: CSSProperties = { flex: '1 1 320px', minWidth: 0 };
const chartSide: CSSProperties = { flex: '1 1 540px', minWidth: 0, maxWidth: 660 };
const unboxed: CSSProperties = { display: 'contents' };

function Scene({ client, Wrapper, roles, parameters, children }: StageProps & Setting): ReactElement {
  const { chart = true } = parameters;
  const host = hostOf(client);
  const subscribe = useCallback((listener: () => void) => host.store.listen(anyKey, listener), [host]);
  const missing = useSyncExternalStore(subscribe, () => shortfall(host, roles) ?? '');

  return (
    <WirechartProvider client={client}>
      <div {...{ [marker]: missing }} style={chart ? sideBySide : unboxed}>
        <div style={chart ? componentSide : unboxed}>
          <Suspense>
            <Wrapper>{children}</Wrapper>
          </Suspense>
        </div>
        {chart && (
          <div style={chartSide}>
            <StateChart endpoint={roles[0].endpoint} />
          </div>
        )}
      </div>
    </WirechartProvider>
  );
}

/** Gives its children a client that lives as long as it is mounted. Other roles need another `key`. */
export function Stage(props: StageProps): ReactElement | null {
  const [{ roles, parameters }] = useState(props);
  const [setting, setSetting] = useState<Setting>();
  // In an effect, because StrictMode cleans up once and then wants a live client again.
  useEffect(() => {
    const client = createStoryClient(roles, parameters.client?.());
    // oxlint-disable-next-line react/set-state-in-effect -- only an effect can pair a client with its disposal
    setSetting({ client, Wrapper: parameters.wrapper?.(client) ?? Fragment });
    return () => client.dispose();
  }, [roles, parameters]);
  return setting ? <Scene {...props} {...setting} /> : null;
}
