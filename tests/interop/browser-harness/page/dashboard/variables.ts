import {
  AdHocFiltersVariable,
  ConstantVariable,
  CustomVariable,
  DataSourceVariable,
  QueryVariable,
  TextBoxVariable,
} from '@grafana/scenes';
import manifest from '../../../../../plugin.json';

const choice = ({ current, multi, includeAll, allValue, allowCustomValue }) => ({
  value: current?.value ?? '',
  text: current?.text ?? '',
  isMulti: multi,
  includeAll,
  defaultToAll: Boolean(includeAll),
  allValue: allValue || undefined,
  allowCustomValue,
});

const BY_TYPE = {
  query: (common, { datasource, query, refresh, regex, sort, ...json }) =>
    new QueryVariable({ ...common, ...choice(json), datasource, query, refresh, regex, sort }),
  datasource: (common, json) =>
    new DataSourceVariable({ ...common, ...choice(json), pluginId: json.query, regex: json.regex }),
  custom: (common, json) => new CustomVariable({ ...common, ...choice(json), query: json.query }),
  constant: (common, { query }) => new ConstantVariable({ ...common, value: query }),
  textbox: (common, { current, query }) => new TextBoxVariable({ ...common, value: current?.value ?? query ?? '' }),
  adhoc: (common, { datasource, filters = [], baseFilters = [] }) =>
    new AdHocFiltersVariable({
      ...common,
      datasource,
      filters,
      baseFilters,
      layout: 'combobox',
      supportsMultiValueOperators: manifest.multiValueFilterOperators,
    }),
};

/** From an entry of the dashboard's `templating.list`. */
export function sceneVariable({ type, name, label, description, hide, skipUrlSync, ...json }) {
  if (!BY_TYPE[type]) throw new Error(`The preview knows no variable of the type "${type}".`);
  return BY_TYPE[type]({ name, label, description, hide, skipUrlSync }, json);
}
