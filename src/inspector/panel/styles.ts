export const panelStyles = `
* { box-sizing: border-box; scrollbar-width: thin; }
p, pre { margin: 0; }
pre, code { font: 11px/1.45 ui-monospace, Menlo, Consolas, 'Liberation Mono', monospace; white-space: pre-wrap; overflow-wrap: anywhere; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; }
.faint, .time, .kind, .number, .empty, [data-gone] { color: var(--faint); }
.time, .number, .axis { font-variant-numeric: tabular-nums; }
.kind { font-size: 10.5px; font-weight: 400; }
.problem { color: var(--red); }
.empty { padding: 24px; text-align: center; }
.state-name { color: var(--tone); font-weight: 500; }
.caption .state-name { margin: 0 4px; }
.state-name::before { content: ''; display: inline-block; width: 7px; height: 7px; margin-right: 5px; border-radius: 50%; background: var(--tone); }

.dock { position: fixed; z-index: 2147483000; color: var(--ink); font: 12px/1.4 Inter, system-ui, sans-serif; }
.dock:has(.panel) { container: dock / size; background: var(--paper); border: 0 solid var(--rule); }
.dock[data-place='right'] { inset: 0 0 0 auto; border-left-width: 1px; }
.dock[data-place='bottom'] { inset: auto 0 0; border-top-width: 1px; }
.dock[data-place='inline'] { position: relative; z-index: auto; width: 100%; height: 100%; contain-intrinsic-size: 660px 800px; border-width: 1px; }
.dock[data-place='folded'] { position: static; }
.dock[data-place='closed'] { inset: auto 12px 12px auto; }
.grip { position: absolute; z-index: 1; touch-action: none; user-select: none; }
.grip:hover { background: var(--accent); }
[data-place='right'] .grip { inset: 0 auto 0 -3px; width: 6px; cursor: col-resize; }
[data-place='bottom'] .grip { inset: -3px 0 auto; height: 6px; cursor: row-resize; }

.panel {
  position: absolute; inset: 0; display: grid;
  grid-template: 'top' auto 'view' minmax(110px, 1fr) 'subject' auto 'chart' minmax(0, min(72cqw, 58cqh)) 'caption' auto / minmax(0, 1fr);
}
.top { grid-area: top; }
.view { grid-area: view; display: grid; grid-template: minmax(0, 1fr) / minmax(0, 1fr); container: view / inline-size; border-bottom: 1px solid var(--rule); }
.subject { grid-area: subject; }
.subject > b { margin-left: 4px; }
.caption.toolbar { grid-area: caption; border-width: 1px 0 0; }
.chart { grid-area: chart; display: flex; overflow: auto; container-type: size; --least: 0.78px; }
.chart[data-zoomed] { --least: 1.3px; }
.chart .drawing {
  flex: none; margin: auto; height: auto;
  width: clamp(var(--width) * var(--least), min(100cqw, 99.5cqh * var(--width) / var(--height)), var(--width) * 1.3px);
}
@container dock (min-width: 900px) and (min-aspect-ratio: 3 / 2) {
  .panel { grid-template: 'top chart' auto 'view chart' minmax(0, 1fr) 'subject chart' auto 'caption chart' auto / minmax(0, 1fr) min(48cqw, 141cqh); }
  .chart, .entry { border-left: 1px solid var(--rule); }
  .subject.toolbar { border-width: 0; }
}

.toolbar { display: flex; flex-wrap: wrap; align-items: center; gap: 4px; min-height: 31px; padding: 3px 8px; background: var(--raised); border: solid var(--rule); border-width: 0 0 1px; }
.toolbar.main { flex-wrap: nowrap; align-items: start; }
.wrapping, .tools { flex: 1 1 auto; display: flex; flex-wrap: wrap; gap: 4px; min-width: 0; }
.tools input { width: 80px; }
.grow { flex: 1 1 100px; }
.grow, .row > * { min-width: 0; overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
.notice { background: var(--tint); }
.notice span { flex: 1; overflow-wrap: anywhere; }
button, input, select { height: 24px; padding: 0 8px; font: inherit; color: var(--ink); background: var(--paper); border: 1px solid var(--rule); border-radius: 6px; }
input { flex: 1 1 80px; min-width: 0; }
input::placeholder { color: var(--faint); }
button { flex: none; cursor: pointer; }
button:hover { border-color: var(--wire); }
button[aria-disabled='true'] { opacity: 0.45; cursor: default; }
button[aria-pressed='true'] { color: var(--paper); background: var(--accent); border-color: var(--accent); }
button[aria-pressed='true']:focus-visible { outline-offset: 1px; }
.icon { width: 24px; padding: 3px; }
.icon:not([aria-pressed='true']), [role='tab'] { background: none; border-color: transparent; }
.icon svg { display: block; fill: none; stroke: currentColor; stroke-width: 1.4; stroke-linecap: round; stroke-linejoin: round; }
[role='tab'] { color: var(--faint); font-weight: 600; }
[role='tab'][aria-selected='true'] { color: var(--accent); background: var(--tint); }

.requests, .log, .stream-messages { display: flex; flex-direction: column; }
.requests { --columns: minmax(0, 5fr) 116px 36px 44px minmax(0, 6fr); }
.log { --columns: 78px minmax(0, 2fr) 116px minmax(0, 3fr); }
.stream-messages { --columns: 78px 70px minmax(0, 1fr) minmax(0, 4fr); }
.stream-messages .body, .tree .body { flex: none; max-height: 40%; margin: 4px 8px; overflow: auto; }
.list { flex: 1; min-height: 0; overflow: hidden auto; overflow-anchor: none; }
.list, .head { scrollbar-gutter: stable; }
.row { display: grid; grid-template-columns: var(--columns); gap: 6px; align-items: center; height: 20px; padding: 0 8px; font-size: 11.5px; cursor: default; }
.list .row:hover { background: var(--raised); }
.list .row[aria-selected='true'] { background: var(--tint); box-shadow: inset 2px 0 var(--accent); }
.head { flex: none; overflow: hidden; height: 22px; font-size: 10.5px; color: var(--faint); border-bottom: 1px solid var(--rule); }
.number { text-align: right; }
.both { grid-column: span 2; }
.axis { display: flex; align-items: center; gap: 5px; }
.axis select { height: 18px; padding: 0; color: inherit; border: 0; }
.ruler { flex: 1; border-top: 1px solid var(--wire); }
.row > .lane { position: relative; height: 20px; margin-right: 3px; overflow: visible; background: linear-gradient(90deg, var(--rule) 1px, transparent 0) 0 0 / 25% 100%; }
.bar { position: absolute; top: 3px; height: 14px; min-width: 3px; overflow: hidden; font-size: 10px; line-height: 14px; text-align: center; color: var(--paper); background: var(--tone); border-radius: 3px; cursor: pointer; z-index: 1; }
.bar.wait { z-index: 0; color: var(--tone); background: color-mix(in srgb, var(--tone) 9%, var(--paper)); box-shadow: inset 0 0 0 1px var(--tone); }
.bar:hover, .bar[data-picked] { outline: 2px solid var(--accent); }
@container view (max-width: 480px) {
  .requests { --columns: minmax(0, 2fr) 70px 14px 34px minmax(0, 1fr); }
  .row .kind { display: none; }
  .bar { font-size: 0; }
  .log { --columns: 0 minmax(0, 1fr) 70px minmax(0, 2fr); }
}
@container view (max-width: 360px) {
  .requests { --columns: minmax(0, 1fr) 70px; }
  .requests .row > :nth-child(n + 3) { display: none; }
}

.attempts { display: grid; grid-template: minmax(0, 1fr) / min(180px, 35%) minmax(0, 1fr); --columns: 56px 24px minmax(0, 1fr); }
.exchange { display: flex; flex-direction: column; gap: 3px; padding: 6px 10px; overflow: auto; border-left: 1px solid var(--rule); }
.exchange .title { display: flex; align-items: center; justify-content: space-between; gap: 8px; }
.messages { display: flex; flex-wrap: wrap; gap: 6px 16px; }
.messages > * { flex: 1 1 auto; min-width: 0; }
.unsent { display: grid; grid-template: minmax(0, 1fr) / minmax(0, 1fr) minmax(0, 1fr); --columns: minmax(0, 3fr) minmax(0, 2fr) 40px; }
.write { display: flex; flex-direction: column; border-left: 1px solid var(--rule); }
@container view (max-width: 480px) {
  .unsent { grid-template: minmax(0, 1fr) minmax(0, 2fr) / minmax(0, 1fr); }
  .write { min-height: 0; border: solid var(--rule); border-width: 1px 0 0; }
}
.body { margin: 3px 0; padding: 4px 6px; background: var(--raised); border-radius: 6px; }

.entry { grid-area: chart; display: flex; flex-direction: column; min-height: 0; }
@container dock (max-width: 480px) {
  .panel:has(.entry) { grid-template-rows: auto minmax(110px, 1fr) auto minmax(0, 2fr) auto; }
}
.facts { display: flex; flex-wrap: wrap; align-items: center; gap: 4px 12px; padding: 6px 8px; border-bottom: 1px solid var(--rule); }
.facts dl { flex: 9 1 300px; display: grid; grid-template-columns: auto minmax(0, 1fr); gap: 2px 10px; margin: 0; }
.facts dt { color: var(--faint); }
.facts dd { margin: 0; overflow-wrap: anywhere; }
.facts input { flex-basis: 140px; }
.tree { flex: 1; display: flex; flex-direction: column; min-height: 0; --columns: minmax(0, 1fr); }
.tree > .toolbar { border-width: 1px 0 0; }
.field { display: flex; align-items: center; gap: 6px; font: 11px/20px ui-monospace, Menlo, Consolas, 'Liberation Mono', monospace; user-select: none; }
.field::before { content: ''; flex: none; width: 7px; height: 7px; background: var(--faint); clip-path: polygon(10% 0, 100% 50%, 10% 100%); visibility: hidden; }
.field[data-open]::before { visibility: visible; }
.field[data-open='true']::before { rotate: 90deg; }
.field > span { min-width: 0; overflow: hidden; text-overflow: ellipsis; white-space: pre; }
.field > .key, .field > .section, .field > .problem { flex: none; max-width: 70%; }
.field[data-match='true'] > span { background: color-mix(in srgb, var(--amber) 7%, var(--paper)); box-shadow: 0 1px var(--amber); }
.field input { height: 18px; padding: 0 4px; border-radius: 3px; user-select: text; }
.field > .key:has(+ *)::after { content: ':'; color: var(--faint); }
.section { font-weight: 700; }
.value { color: var(--faint); }
.value[data-type='string'] { color: var(--green); }
.value[data-type='number'], .value[data-type='bigint'] { color: var(--blue); }
.value[data-type='boolean'] { color: var(--violet); }
.row:hover .value[data-editable] { text-decoration: underline dotted; cursor: text; }
`;
