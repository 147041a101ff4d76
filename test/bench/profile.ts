import type { Runtime } from 'node:inspector';
import { SourceMap, type SourceMapPayload, type SourceMapping } from 'node:module';
import { scriptName, type Outcome } from './hosts/host.ts';

const owners: [owner: string, source: RegExp][] = [
  ['xstate', /node_modules\/xstate\//],
  ['ky', /node_modules\/ky\//],
  ['redux', /node_modules\/(@reduxjs|redux|immer|reselect)/],
  ['react', /node_modules\/(react|scheduler)/],
  ['happy-dom', /node_modules\/happy-dom\//],
  ['other packages', /node_modules\//],
  ['undici/fetch', /^node:.*(undici|webstreams|abort_controller|event_target|url|encoding|webidl|js_transferable)/],
  ['Node', /^node:/],
  ['harness', /test\/bench\//],
  ['ours', /(^|\/)(src|machines)\//],
];

function locate({ url, functionName, lineNumber, columnNumber }: Runtime.CallFrame, map: SourceMap) {
  const name = functionName || '(anonymous)';
  if (!url) return { owner: name.startsWith('(') ? name : 'native (fetch, DOM, timers)', label: name };
  const mapped = url.endsWith(scriptName) ? (map.findEntry(lineNumber, columnNumber) as Partial<SourceMapping>) : {};
  const { originalSource: source = url, originalLine: line = lineNumber } = mapped;
  return {
    owner: owners.find(([, pattern]) => pattern.test(source))?.[0] ?? 'other',
    label: `${name} ${source.replace(/^.*node_modules\/|^(\.\.\/)+/, '')}:${line + 1}`,
  };
}

function ranking(heading: string, times: Map<string, number>, most: number): string {
  const total = [...times.values()].reduce((sum, time) => sum + time, 0);
  const top = [...times].sort(([, one], [, other]) => other - one).slice(0, most);
  const lines = top.map(([name, time]) => `${((100 * time) / total).toFixed(1).padStart(6)}%  ${name}`);
  return [heading, ...lines].join('\n');
}

/** Self time by package and by function, within the spans that were timed: set-up and checks are left out. */
export function summarise({ profile, spans, origin }: Outcome, sourceMap: object): string {
  const { nodes, startTime, samples = [], timeDeltas = [] } = profile!;
  const map = new SourceMap(sourceMap as SourceMapPayload);
  const places = new Map(nodes.map(({ id, callFrame }) => [id, locate(callFrame, map)]));
  const byOwner = new Map<string, number>();
  const byFunction = new Map<string, number>();
  let now = startTime;

  samples.forEach((id, index) => {
    const delta = timeDeltas[index]!;
    const moment = ((now += delta) - origin) / 1000;
    if (!spans.some(([start, end]) => start <= moment && moment <= end)) return;
    const { owner, label } = places.get(id)!;
    byOwner.set(owner, (byOwner.get(owner) ?? 0) + delta);
    byFunction.set(label, (byFunction.get(label) ?? 0) + delta);
  });
  return `${ranking('Self time by package', byOwner, Infinity)}\n\n${ranking('Self time by function', byFunction, 45)}`;
}
