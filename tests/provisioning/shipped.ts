// The provisioning files, parsed.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { ROOT } from '../support/files';

const read = (path: string) => readFileSync(join(ROOT, 'provisioning', path), 'utf8');

export const [DATA_SOURCE] = parse(read('datasources/pathdelay.yaml')).datasources;
export const [PROVIDER] = parse(read('dashboards/pathdelay.yaml')).providers;
export const [RULE_GROUP] = parse(read('alerting/pathdelay.yaml')).groups;
export const RULES = RULE_GROUP.rules;
export const DASHBOARDS = readdirSync(join(ROOT, 'provisioning/dashboards/json')).map((file) =>
  JSON.parse(read(`dashboards/json/${file}`)),
);

export const panelsOf = (dashboard) => dashboard.panels.filter(({ type }) => type !== 'row');
export const variablesOf = (dashboard) => dashboard.templating.list.filter(({ type }) => type === 'query');
export const overridesOf = (panel) => panel.fieldConfig.overrides;

export const linksOf = (panel) => [
  ...(panel.fieldConfig.defaults.links ?? []),
  ...overridesOf(panel).flatMap(({ properties }) => properties.find(({ id }) => id === 'links')?.value ?? []),
];

export const conditionOf = (rule) => rule.data.find(({ refId }) => refId === rule.condition).model;
export const thresholdOf = (rule) => conditionOf(rule).conditions[0].evaluator.params[0];

/** The filters once the variables in `choices` have those values and all others are All, which means no filter. */
export function withChoices(filters, choices: Record<string, string> = {}) {
  return filters.flatMap((filter) => {
    const name = /^\$(\w+)$/.exec(filter.values[0])?.[1];
    if (!name) return [filter];
    return name in choices ? [{ ...filter, values: [choices[name]] }] : [];
  });
}
