export { Inspector, type InspectorProps } from './inspector.tsx';
export { StateChart, type StateChartProps } from './state-chart.tsx';
