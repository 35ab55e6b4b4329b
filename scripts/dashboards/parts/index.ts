// The pieces that the shipped dashboards are made of, built on Grafana's Foundation SDK.
export { pathChanges, variable, type Variable } from './controls';
export { dashboard, heading, type PanelOrHeading } from './dashboard';
export { graph, nodeGraph } from './graphs';
export { drillDown, type DashboardName, type DrillDown } from './links';
export { chosen, has, lacks, type Filter, type PanelQuery } from './queries';
export { changeCount, stat } from './stats';
export { changeTable, table, type ColumnLinks } from './tables';
