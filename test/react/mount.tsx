import { cleanup, render } from '@testing-library/react';
import { Component, StrictMode, type ReactNode } from 'react';
import { afterEach, beforeEach } from 'vitest';
import type { Client } from 'wirechart';
import { WirechartProvider } from 'wirechart/react';

// Answers come from a real server at their own pace, so React schedules its work as it does in an app.
beforeEach(() => void Object.assign(globalThis, { IS_REACT_ACT_ENVIRONMENT: false }));
afterEach(cleanup);

export function mount(client: Client, children: ReactNode, { strict = false } = {}) {
  const wrap = (inner: ReactNode) => {
    const app = <WirechartProvider client={client}>{inner}</WirechartProvider>;
    return strict ? <StrictMode>{app}</StrictMode> : app;
  };
  const { container, rerender, unmount } = render(wrap(children), { onCaughtError: () => {} });
  return { container, unmount, text: () => container.textContent, show: (next: ReactNode) => rerender(wrap(next)) };
}

/** Mounts a hook in a component that reads the whole of its result. `renders` holds a copy from each render. */
export function mountHook<Result extends object, Props = undefined>(
  client: Client,
  useHook: (props: Props) => Result,
  { props, strict }: { props?: Props; strict?: boolean } = {},
) {
  const renders: Result[] = [];
  function Probe({ given }: { given: Props }) {
    const result = useHook(given);
    renders.push((Array.isArray(result) ? result.map((item) => ({ ...item })) : { ...result }) as Result);
    return null;
  }
  const { show, unmount } = mount(client, <Probe given={props!} />, { strict });
  return { renders, unmount, last: () => renders.at(-1)!, update: (next: Props) => show(<Probe given={next} />) };
}

/** Shows what it catches on a button that resets it. */
export class Boundary extends Component<{ children: ReactNode; onReset?: () => void }, { error?: Error }> {
  override state: { error?: Error } = {};
  static getDerivedStateFromError = (error: Error) => ({ error });
  reset = () => {
    this.props.onReset?.();
    this.setState({ error: undefined });
  };
  override render() {
    return this.state.error ? <button onClick={this.reset}>{this.state.error.message}</button> : this.props.children;
  }
}
