import type { ReactElement } from 'react';
import { fontSizes, isWithin, leafOf, type Chart, type ChartEdge, type ChartState, type Text } from './chart.ts';

/** A transition that was taken, with the choices that followed it. */
export interface Move {
  from: string;
  via: readonly string[];
  transitions: readonly string[];
}

export interface DrawingProps {
  chart: Chart;
  /** The path of the state to light. */
  active?: string;
  last?: Move;
  /** The style sheet, for a drawing that is a file of its own. */
  css?: string;
}

function wasTaken({ source, transitions }: ChartEdge, move: Move | undefined): boolean {
  if (!move || ![move.from, ...move.via].some((path) => isWithin(path, source))) return false;
  return transitions.some((id) => move.transitions.includes(id));
}

export function Drawing({ chart, active, last, css }: DrawingProps): ReactElement {
  const { name, width, height, states, edges, scopes } = chart;
  const state = (each: ChartState): ReactElement => <State key={each.path} state={each} active={active} last={last} />;
  return (
    <svg
      xmlns="http://www.w3.org/2000/svg"
      className="drawing"
      viewBox={`0 0 ${width} ${height}`}
      width={width}
      height={height}
      role="img"
      aria-label={`The ${name} chart${active ? `, in state ${active}` : ''}`}
    >
      {css && <style>{css}</style>}
      <rect className="paper" width={width} height={height} rx={8} />
      {states.filter(({ shape }) => shape === 'group').map(state)}
      {edges.map((edge, index) => (
        <Edge key={index} edge={edge} isTaken={wasTaken(edge, last)} />
      ))}
      {states.filter(({ shape }) => shape !== 'group').map(state)}
      {scopes.map(write)}
    </svg>
  );
}

function State({ state, active = '', last }: Omit<DrawingProps, 'chart'> & { state: ChartState }): ReactElement {
  const { path, shape, isInitial, name, ...box } = state;
  const { x, y, width, height } = box;
  const middle = y + height / 2;
  return (
    <g
      className={shape}
      data-state={leafOf(path)}
      data-tone={leafOf(path)}
      data-active={path === active || undefined}
      data-passed={(shape === 'group' ? isWithin(active, path) : last?.via.includes(path)) || undefined}
    >
      {shape === 'choice' ? (
        <path
          className="outline"
          d={`M${x} ${middle}L${x + 6} ${y}h${width - 12}L${x + width} ${middle}L${x + width - 6} ${y + height}H${x + 6}z`}
        />
      ) : (
        <rect className="outline" {...box} rx={7} />
      )}
      {isInitial && <circle className="initial" cx={name.x - 7} cy={name.y - 4.5} r={3} />}
      {write(name)}
    </g>
  );
}

function Edge({ edge, isTaken }: { edge: ChartEdge; isTaken: boolean }): ReactElement {
  const { line, arrow, label, tooltip, texts } = edge;
  return (
    <g className={line ? 'edge' : 'edge listed'} data-taken={isTaken || undefined}>
      {tooltip && <title>{tooltip}</title>}
      {line && <path className="line" d={line} />}
      {arrow && <path className="arrow" d={arrow} />}
      {label && <rect className="label" {...label} rx={4} />}
      {texts.map(write)}
    </g>
  );
}

// `textLength` keeps each text inside the room that the layout gave it, whichever font the device has.
function write({ text, role, x, y, width }: Text): ReactElement {
  return (
    <text
      key={`${x} ${y}`}
      className={role}
      x={x}
      y={y}
      fontSize={fontSizes[role]}
      textLength={width}
      lengthAdjust="spacingAndGlyphs"
    >
      {text}
    </text>
  );
}
