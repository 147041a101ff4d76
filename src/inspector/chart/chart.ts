export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** A run of text, placed by the left end of its baseline. */
export interface Text {
  text: string;
  role: 'state' | 'event' | 'guard' | 'scope';
  x: number;
  y: number;
  width: number;
}

export interface ChartState extends Box {
  /** Dotted, as in `active.polling.waiting`. */
  path: string;
  /** A `choice` is only passed through. */
  shape: 'leaf' | 'group' | 'choice';
  isInitial: boolean;
  name: Text;
}

/** All the transitions from one state to another. One that is listed under the chart has no line. */
export interface ChartEdge {
  /** The path of the state that it leaves, or empty for a listed edge, whose transitions may leave several. */
  source: string;
  transitions: string[];
  line?: string;
  arrow?: string;
  label?: Box;
  /** For a listed edge: the state and the guard of each transition. */
  tooltip?: string;
  texts: Text[];
}

/** A machine, laid out. */
export interface Chart {
  name: string;
  width: number;
  height: number;
  states: ChartState[];
  edges: ChartEdge[];
  /** The headings of the listed transitions. */
  scopes: Text[];
}

export const fontSizes: Record<Text['role'], number> = { state: 13, event: 11, guard: 11, scope: 11 };

export function isWithin(path: string, ancestor: string): boolean {
  return !ancestor || path === ancestor || path.startsWith(`${ancestor}.`);
}

export function leafOf(path: string): string {
  return path.slice(path.lastIndexOf('.') + 1);
}
