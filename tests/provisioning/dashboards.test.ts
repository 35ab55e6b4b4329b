import { DIMENSIONS, requireDimension } from '../../src/model/dimensions';
import { METRICS } from '../../src/model/metrics';
import { parseQuery } from '../../src/model/query';
import { PLUGIN_ID } from '../support/plugin-client';
import { runScript } from '../support/scripts';
import { DASHBOARDS, linksOf, overridesOf, panelsOf, variablesOf } from './shipped';

/** What the answers of these kinds have besides their `groupBy`. */
const OWN_LABELS = { hops: ['from', 'to'], changes: ['node'] };

const namesOf = (variables) => variables.map(({ name }) => name);
const variablesUsedBy = ({ filters }) =>
  filters.flatMap(({ values }) => values.filter((value) => value.startsWith('$')).map((value) => value.slice(1)));

test('the committed dashboards are what their script writes', () => {
  expect(() => runScript('build-dashboards.ts', '--check')).not.toThrow();
});

test('there are seven, each with its own uid', () => {
  const names = ['applications', 'customers', 'health', 'next-hops', 'node', 'overview', 'paths'];
  expect(DASHBOARDS.map(({ uid }) => uid).sort()).toEqual(names.map((name) => `pathdelay-${name}`));
});

describe.each(DASHBOARDS)('$title', (dashboard) => {
  const panels = panelsOf(dashboard);
  const variables = variablesOf(dashboard);

  test('reaches the data source only through its variable, so that it works both provisioned and imported', () => {
    const [source, ...others] = dashboard.templating.list;
    expect(source).toMatchObject({ type: 'datasource', name: 'datasource', query: PLUGIN_ID });
    expect(others.map(({ type }) => type)).toContain('adhoc');
    for (const { datasource } of [
      ...others,
      ...panels,
      ...panels.flatMap(({ targets }) => targets),
      ...dashboard.annotations.list,
    ]) {
      expect(datasource).toEqual({ type: PLUGIN_ID, uid: '${datasource}' });
    }
  });

  // The Foundation SDK's defaults would change both.
  test("keeps the user's time zone, and shows its link and annotation switches outside the menu", () => {
    expect(dashboard).not.toHaveProperty('timezone');
    expect(dashboard.links).toMatchObject([{ type: 'dashboards', tags: dashboard.tags }]);
    for (const control of [...dashboard.links, ...dashboard.annotations.list]) {
      expect(control).not.toHaveProperty('placement');
    }
  });

  test('variables start at All, depend only on earlier ones, and are used', () => {
    variables.forEach((variable, index) => {
      expect(variable).toMatchObject({ multi: true, includeAll: true, current: { value: ['$__all'] } });
      expect(requireDimension(variable.query.dimension, DIMENSIONS).name).toBe(variable.name);
      expect(namesOf(variables.slice(0, index))).toEqual(expect.arrayContaining(variablesUsedBy(variable.query)));
    });
    expect(new Set(panels.flatMap(({ targets }) => variablesUsedBy(targets[0])))).toEqual(new Set(namesOf(variables)));
  });

  test('panels have their own ids and do not overlap', () => {
    expect(new Set(dashboard.panels.map(({ id }) => id)).size).toBe(dashboard.panels.length);
    const cells = dashboard.panels.flatMap(({ gridPos: { x, y, w, h } }) => {
      expect(x + w).toBeLessThanOrEqual(24);
      return Array.from({ length: w * h }, (_, i) => `${x + (i % w)},${y + Math.floor(i / w)}`);
    });
    expect(new Set(cells).size).toBe(cells.length);
  });

  test.each(panels)('$title: the query parses, and units, columns and links match it', (panel) => {
    const [target] = panel.targets;
    const { kind, groupBy = [], metrics = [] } = target;
    const labels = [...(OWN_LABELS[kind] ?? []), ...groupBy];
    const unit = METRICS[metrics[0]]?.unit ?? 'short';
    expect(parseQuery(target).notices).toEqual([]);
    if (['timeseries', 'stat'].includes(panel.type)) expect(panel.fieldConfig.defaults.unit).toBe(unit);
    const isCumulative = unit === '\u00b5s' && kind !== 'hops';
    expect(panel.description).toMatch(isCumulative ? /delay on arrival/i : /\w/);
    // A filter on a node would hide its neighbours, and with them the hops.
    if (kind in OWN_LABELS) expect(target.filters.map(({ dimension }) => dimension)).not.toContain('node');
    // An interface index means nothing without its node.
    if (groupBy.some((name) => name.includes('Interface'))) expect(labels).toContain(kind === 'hops' ? 'from' : 'node');
    for (const { matcher } of overridesOf(panel)) expect([...labels, ...metrics]).toContain(matcher.options);

    for (const { url } of linksOf(panel)) {
      const linked = DASHBOARDS.find(({ uid }) => url.startsWith(`/d/${uid}?`));
      const carried = [...url.matchAll(/var-(\w+)=/g)].map(([, name]) => name);
      expect(namesOf(variablesOf(linked))).toEqual(expect.arrayContaining(carried));
      const sources = [...url.matchAll(/\{__(?:field\.labels|data\.fields)\.(\w+)/g)].map(([, name]) => name);
      expect(labels).toEqual(expect.arrayContaining(sources));
      expect(url).toContain('${datasource:queryparam}&${__url_time_range}');
    }
  });
});

test('every other dashboard is one drill-down from the overview', () => {
  const overview = DASHBOARDS.find(({ uid }) => uid === 'pathdelay-overview');
  const reached = panelsOf(overview)
    .flatMap(linksOf)
    .map(({ url }) => /^\/d\/([\w-]+)/.exec(url)[1]);
  expect(new Set([overview.uid, ...reached])).toEqual(new Set(DASHBOARDS.map(({ uid }) => uid)));
});
