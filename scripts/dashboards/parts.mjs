// The pieces that the shipped dashboards are made of.

const PLUGIN_ID = 'pathdelay-ipfix-datasource';
const TAG = 'pathdelay';
/** Through a variable, because `__inputs` placeholders are filled on import but not by provisioning. */
const DATASOURCE = { type: PLUGIN_ID, uid: '${datasource}' };
const QUERY_VERSION = 1;
/** Grafana's value for All, which the data source reads as "no filter". */
const ALL = '$__all';
const GRID_COLUMNS = 24;
const MICROSECONDS = 'µs';
const DELAYS = ['max', 'mean', 'min', 'spread', 'maxAtLeast', 'maxAtMost'];

/** Columns that hold a node. */
const HOP_ENDS = ['from', 'to'];
const TABLE_DEFAULTS = { custom: { align: 'auto', minWidth: 90 } };
const TABLE_METRICS = ['max', 'mean', 'min', 'packets'];

/** Variables are named after their dimensions, so that a link can carry one to any dashboard. */
export const chosen = (...dimensions) =>
  dimensions.map((dimension) => ({ dimension, op: 'in', values: [`$${dimension}`] }));
export const has = (dimension) => ({ dimension, op: 'notIn', values: ['(none)'] });
export const lacks = (dimension) => ({ dimension, op: 'in', values: ['(none)'] });

export const thresholds = (redFrom) => ({
  mode: 'absolute',
  steps: [
    { color: 'green', value: null },
    { color: 'red', value: redFrom },
  ],
});

export function variable(dimension, label, filters = []) {
  return {
    type: 'query',
    name: dimension,
    label,
    datasource: DATASOURCE,
    query: { refId: 'variable', version: QUERY_VERSION, dimension, filters },
    definition: `Values of ${dimension}`,
    refresh: 2, // on a change of the time range
    multi: true,
    includeAll: true,
    current: { text: ['All'], value: [ALL] },
    options: [],
  };
}

/** Opens a dashboard with the variables `dimensions` set from the clicked row or series. */
export const drillDown = (title, dashboard, ...dimensions) => ({ title, dashboard, dimensions });

function dataLink({ title, dashboard, dimensions }, sourceOf) {
  const settings = dimensions.map((dimension) => `var-${dimension}=\${${sourceOf(dimension)}:percentencode}`);
  const query = [...settings, '${datasource:queryparam}', '${__url_time_range}'].join('&');
  return { title, url: `/d/${TAG}-${dashboard}?${query}` };
}

const seriesLink = (link) => dataLink(link, (dimension) => `__field.labels.${dimension}`);
/** `__data` gives a cell as it is shown, which for an interface may be its name, so the clicked cell is taken raw. */
const cellLink = (column) => (link) =>
  dataLink(link, (dimension) =>
    dimension === (HOP_ENDS.includes(column) ? 'node' : column) ? '__value.raw' : `__data.fields.${dimension}`,
  );

function panel(type, { title, description, width = 12, height = 9, query }, defaults, options, overrides = []) {
  return {
    type,
    title,
    description,
    gridPos: { w: width, h: height },
    datasource: DATASOURCE,
    targets: [{ refId: 'A', datasource: DATASOURCE, version: QUERY_VERSION, ...query }],
    fieldConfig: { defaults, overrides },
    options,
  };
}

const unitOf = ([metric]) => (DELAYS.includes(metric) ? MICROSECONDS : 'short');
const override = (field, properties) => ({
  matcher: { id: 'byName', options: field },
  properties: Object.entries(properties).map(([id, value]) => ({ id, value })),
});

const linkOverride = ([column, links]) => override(column, { links: links.map(cellLink(column)) });

export function graph({ query, links = [], alertFrom, ...frame }) {
  const isHops = query.kind === 'hops';
  const labels = [...query.groupBy, ...(query.metrics.length > 1 ? ['metric'] : [])]
    .map((name) => `{{${name}}}`)
    .join(' ');
  const legend = isHops ? `{{from}} → {{to}} ${labels}`.trim() : labels;
  const defaults = {
    unit: unitOf(query.metrics),
    // A hop is negative when two clocks disagree, and that must show.
    ...(!isHops && { min: 0 }),
    color: { mode: 'palette-classic-by-name' },
    custom: {
      lineWidth: 1,
      fillOpacity: 0,
      showPoints: 'auto',
      spanNulls: false,
      ...(alertFrom && { thresholdsStyle: { mode: 'dashed' } }),
    },
    ...(alertFrom && { thresholds: thresholds(alertFrom) }),
    links: links.map(seriesLink),
  };
  // The mean of bucket means would not be the mean over packets, so the legend offers no such figure.
  const calcs = query.metrics.includes('max') ? ['max'] : [];
  const options = {
    legend: { showLegend: true, placement: 'bottom', displayMode: 'list', calcs },
    tooltip: { mode: 'multi', sort: 'desc' },
  };
  return panel('timeseries', { ...frame, query: { kind: 'series', legend, ...query } }, defaults, options);
}

/** `links` maps a column to its drill-downs; `redFrom` maps a metric to the value from which it is shown in red. */
export function table({ query, links = {}, redFrom = {}, ...frame }) {
  const full = { kind: 'table', metrics: TABLE_METRICS, ...query };
  const overrides = [
    // The data source shows a name beside an index only where all nodes agree on it. A column of names is always there.
    ...full.groupBy
      .filter((name) => full.groupBy.includes(`${name}Name`))
      .map((name) => override(name, { mappings: [] })),
    ...full.metrics
      .filter((metric) => DELAYS.includes(metric))
      .map((metric) => override(metric, { unit: MICROSECONDS })),
    ...Object.entries(links).map(linkOverride),
    ...Object.entries(redFrom).map(([metric, value]) =>
      override(metric, { thresholds: thresholds(value), 'custom.cellOptions': { type: 'color-text' } }),
    ),
  ];
  return panel('table', { ...frame, query: full }, TABLE_DEFAULTS, { showHeader: true, cellHeight: 'sm' }, overrides);
}

/** One figure. A query with groups is reduced over its rows by `reduce`. */
export function stat({ query, unit = unitOf(query.metrics), redFrom, reduce = 'lastNotNull', ...frame }) {
  const colour = redFrom
    ? { thresholds: thresholds(redFrom), color: { mode: 'thresholds' } }
    : { color: { mode: 'fixed', fixedColor: 'text' } };
  const options = {
    reduceOptions: { calcs: [reduce], fields: '', values: false },
    graphMode: 'none',
    colorMode: 'value',
    textMode: 'value',
  };
  return panel(
    'stat',
    { width: 6, height: 4, ...frame, query: { kind: 'table', groupBy: [], ...query } },
    { unit, ...colour },
    options,
  );
}

export function nodeGraph({ query, ...frame }) {
  return panel(
    'nodeGraph',
    { ...frame, query: { kind: 'hops', view: 'graph', ...query } },
    {},
    { layoutAlgorithm: 'layered' },
  );
}

/** The newest first. */
export function changeTable({ query, links, ...frame }) {
  const overrides = Object.entries(links).map(linkOverride);
  const options = { showHeader: true, cellHeight: 'sm', sortBy: [{ displayName: 'time', desc: true }] };
  return panel(
    'table',
    { ...frame, query: { kind: 'changes', view: 'table', ...query } },
    TABLE_DEFAULTS,
    options,
    overrides,
  );
}

export function changeCount({ query, ...frame }) {
  const options = {
    reduceOptions: { calcs: ['lastNotNull'], fields: '', values: false },
    graphMode: 'none',
    colorMode: 'none',
    textMode: 'value_and_name',
  };
  return panel('stat', { ...frame, query: { kind: 'changes', view: 'count', ...query } }, { unit: 'short' }, options);
}

/** Marks every graph of the dashboard where flows changed their path. */
export function pathChanges(filters = []) {
  const target = { refId: 'annotation', version: QUERY_VERSION, kind: 'changes', view: 'events', filters };
  return { name: 'Path changes', datasource: DATASOURCE, enable: true, iconColor: 'purple', target };
}

export const heading = (title) => ({
  type: 'row',
  title,
  collapsed: false,
  panels: [],
  gridPos: { w: GRID_COLUMNS, h: 1 },
});

/** Places panels left to right, starting a new line when one does not fit. */
function laidOut(panels) {
  let [x, y, lineHeight] = [0, 0, 0];
  return panels.map((entry, index) => {
    const { w, h } = entry.gridPos;
    if (x + w > GRID_COLUMNS) [x, y, lineHeight] = [0, y + lineHeight, 0];
    const placed = { id: index + 1, ...entry, gridPos: { x, y, w, h } };
    x += w;
    lineHeight = Math.max(lineHeight, h);
    return placed;
  });
}

export function dashboard({ name, title, description, variables, annotations = [], panels }) {
  const source = {
    type: 'datasource',
    name: 'datasource',
    label: 'Data source',
    query: PLUGIN_ID,
    refresh: 1,
    current: {},
    options: [],
  };
  const adHoc = { type: 'adhoc', name: 'filters', label: 'Filters', datasource: DATASOURCE, filters: [] };
  return {
    uid: `${TAG}-${name}`,
    title: `Path Delay: ${title}`,
    description,
    tags: [TAG],
    schemaVersion: 41,
    version: 1,
    editable: true,
    graphTooltip: 1, // one crosshair over all graphs
    time: { from: 'now-15m', to: 'now' },
    refresh: '10s',
    links: [
      { type: 'dashboards', title: 'Path Delay', tags: [TAG], asDropdown: true, keepTime: true, includeVars: true },
    ],
    annotations: { list: annotations },
    templating: { list: [source, ...variables, adHoc] },
    panels: laidOut(panels),
  };
}
