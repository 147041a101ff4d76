/** The colours of the charts and the panel. Every text colour has a contrast of 4.5 or more on every ground. */
export const palette = `
  color-scheme: light dark;
  --paper: light-dark(#ffffff, #14171d);
  --raised: light-dark(#f5f6f9, #1c2028);
  --rule: light-dark(#dde1e8, #313846);
  --wire: light-dark(#8a93a3, #6b7588);
  --ink: light-dark(#1b2130, #e7eaf0);
  --faint: light-dark(#566074, #a3adbf);
  --accent: light-dark(#4b3fd6, #aea7ff);
  --tint: light-dark(#eeecff, #292850);
  --blue: light-dark(#1560cc, #72b0ff);
  --amber: light-dark(#965400, #f3b44e);
  --violet: light-dark(#9330c0, #d99bf7);
  --teal: light-dark(#08707c, #4fd0dc);
  --green: light-dark(#14733a, #62d28a);
  --red: light-dark(#c0252d, #ff8f8f);
`;

export const drawingStyles = `
[data-tone] { --tone: var(--faint); }
[data-tone='loading'], [data-tone='undoing'], [data-tone='sending'] { --tone: var(--blue); }
[data-tone='retrying'], [data-tone='backing-off'] { --tone: var(--amber); }
[data-tone='refreshing-token'], [data-tone='refreshing'] { --tone: var(--violet); }
[data-tone='streaming'], [data-tone='polling'], [data-tone='waiting'] { --tone: var(--teal); }
[data-tone='success'], [data-tone='signed-in'] { --tone: var(--green); }
[data-tone='error'] { --tone: var(--red); }

.drawing { font-family: Helvetica, Arial, 'Liberation Sans', sans-serif; }
.drawing .paper { fill: var(--paper); }
.drawing text { fill: var(--ink); text-rendering: geometricPrecision; }
.drawing .state { font-weight: bold; fill: var(--tone); }
.drawing .guard, .drawing .scope { fill: var(--faint); }
.drawing .scope { font-style: italic; }
.drawing .initial { fill: var(--tone); }
.drawing .outline { fill: color-mix(in srgb, var(--tone) 8%, var(--paper)); stroke: var(--tone); }
.drawing .group .outline { fill: var(--raised); stroke: var(--rule); }
.drawing .choice .outline { fill: var(--paper); stroke: var(--wire); }
.drawing .line { fill: none; stroke: var(--wire); }
.drawing .arrow { fill: var(--wire); }
.drawing .label { fill: var(--paper); stroke: var(--rule); }

.drawing [data-active] .outline { fill: var(--tone); filter: drop-shadow(0 0 6px var(--tone)); }
.drawing [data-active] .state, .drawing [data-active] .initial { fill: var(--paper); }
.drawing [data-passed] .outline { stroke: var(--accent); }
.drawing [data-taken] .line { stroke: var(--accent); stroke-width: 2.25; }
.drawing [data-taken] .arrow { fill: var(--accent); stroke: var(--accent); stroke-width: 1.5; }
.drawing [data-taken] .label { fill: var(--tint); stroke: var(--accent); }
.drawing [data-taken] text { fill: var(--accent); }
`;
