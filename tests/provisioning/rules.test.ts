import { parseQuery } from '../../src/model/query';
import { parseSettings } from '../../src/model/settings';
import { SIMULATED_NODES } from '../../src/simulator/topology';
import { PLUGIN_ID } from '../support/plugin-client';
import { conditionOf, DASHBOARDS, DATA_SOURCE, PROVIDER, RULE_GROUP, RULES, thresholdOf } from './shipped';

test('the data source names the simulated nodes, and otherwise has the default settings', () => {
  expect(DATA_SOURCE).toMatchObject({ type: PLUGIN_ID, uid: 'pathdelay', access: 'proxy', editable: true });
  expect(parseSettings(DATA_SOURCE.jsonData)).toEqual(parseSettings({ nodes: SIMULATED_NODES }));
});

test('dashboards and rules share a folder', () => {
  expect(PROVIDER).toMatchObject({ type: 'file', folder: RULE_GROUP.folder });
  expect(PROVIDER.options.path).toMatch(/\/provisioning\/dashboards\/json$/);
});

describe.each(RULES)('$title', (rule) => {
  const [query, ...expressions] = rule.data;

  test('is a query of the data source, then a chain of expressions that ends in a threshold', () => {
    expect(rule.uid).toMatch(/^[\w-]{1,40}$/);
    expect(query.datasourceUid).toBe(DATA_SOURCE.uid);
    expect(parseQuery(query.model).notices).toEqual([]);
    expressions.forEach(({ refId, datasourceUid, model }, index) => {
      expect(datasourceUid).toBe('__expr__');
      expect(model).toMatchObject({ refId, expression: rule.data[index].refId });
    });
    expect(expressions.map(({ model }) => model.type)).toEqual(
      query.model.kind === 'series' ? ['reduce', 'threshold'] : ['threshold'],
    );
    expect(conditionOf(rule)).toBe(expressions.at(-1).model);
  });

  test('fires at once, and is not normal without data or on an error', () => {
    expect(rule).toMatchObject({ for: '0s', noDataState: 'NoData', execErrState: 'Error' });
  });

  test('its message names every label, and shows the figure that the threshold saw', () => {
    const used = (pattern) => new Set([...rule.annotations.summary.matchAll(pattern)].map(([, name]) => name));
    expect(used(/\$labels\.(\w+)/g)).toEqual(new Set(query.model.groupBy));
    expect(used(/\$values\.(\w+)/g)).toEqual(new Set([conditionOf(rule).expression]));
  });

  test('has no dollar sign where Grafana would put an environment variable', () => {
    expect(JSON.stringify([rule.title, rule.labels])).not.toContain('$');
  });
});

test('the max delay rule takes the max of five minutes, and links to a graph that shows its threshold', () => {
  const [rule] = RULES;
  const model = { kind: 'series', metrics: ['max'], groupBy: ['node', 'ingressInterface'] };
  expect(rule.data[0]).toMatchObject({ relativeTimeRange: { from: 300, to: 0 }, model: { ...model, stepMs: 10_000 } });
  expect(rule.data[1].model.reducer).toBe('max');

  const panel = DASHBOARDS.find(({ uid }) => uid === rule.dashboardUid).panels.find(({ id }) => id === rule.panelId);
  expect(panel.targets[0]).toMatchObject(model);
  expect(panel.fieldConfig.defaults.thresholds.steps[1].value).toBe(thresholdOf(rule));
});
