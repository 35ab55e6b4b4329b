import { fieldMatchers, standardTransformersRegistry } from '@grafana/data';
import { SceneDataTransformer, sceneGraph, SceneQueryRunner, sceneUtils, VizPanel } from '@grafana/scenes';
import { STAND_INS, UNSUPPORTED } from '../panels/stand-ins';
import { PanelNotices } from './PanelNotices';

const UNSUPPORTED_KEYS = ['repeat', 'timeFrom', 'timeShift', 'libraryPanel', 'links'];

/** What the panel uses and the preview lacks. Grafana's libraries would pass over all of these in silence. */
function unsupportedParts({ type, transformations = [], fieldConfig, ...panel }) {
  if (!STAND_INS[type]) return [`the panel type "${type}"`];
  const { defaults: { custom = {}, ...standard } = {}, overrides = [] } = fieldConfig ?? {};
  const fieldOptions = [
    ...Object.keys(standard),
    ...Object.keys(custom).map((name) => `custom.${name}`),
    ...overrides.flatMap(({ properties }) => properties.map(({ id }) => id)),
  ];
  const missing = (noun, ids, registry) => ids.filter((id) => !registry.getIfExists(id)).map((id) => `${noun} "${id}"`);
  const [transformers, matchers] = [transformations.map(({ id }) => id), overrides.map(({ matcher }) => matcher.id)];
  return [
    ...missing('the transformation', transformers, standardTransformersRegistry),
    ...missing('the matcher', matchers, fieldMatchers),
    ...missing('the field option', fieldOptions, STAND_INS[type].fieldConfigRegistry),
    ...UNSUPPORTED_KEYS.filter((key) => [panel[key] ?? []].flat().some(Boolean)).map((key) => `"${key}"`),
  ];
}

/** Lets a table's "Filter for value" reach the ad hoc variable. */
function extendPanelContext(panel, context) {
  context.onAddAdHocFilter = (filter) => {
    const adHoc = sceneGraph.getVariables(panel).state.variables.find(sceneUtils.isAdHocVariable);
    adHoc?.updateFilters([...adHoc.state.filters, filter]);
  };
}

/** From an entry of the dashboard's `panels`. */
export function vizPanel(json) {
  const frame = { key: `panel-${json.id}`, title: json.title ?? '', description: json.description };
  const unsupported = unsupportedParts(json);
  if (unsupported.length > 0) {
    const message = `The preview has no stand-in for ${unsupported.join(', ')}.`;
    return new VizPanel({ ...frame, pluginId: UNSUPPORTED, options: { message }, _pluginLoadError: message });
  }

  const { type, datasource, targets = [], maxDataPoints, interval, transformations = [], options = {} } = json;
  const queries = new SceneQueryRunner({
    datasource,
    queries: targets,
    maxDataPoints,
    maxDataPointsFromWidth: true,
    minInterval: interval,
    dataLayerFilter: { panelId: json.id },
  });
  return new VizPanel({
    ...frame,
    pluginId: type,
    options,
    fieldConfig: { defaults: {}, overrides: [], ...json.fieldConfig },
    displayMode: json.transparent ? 'transparent' : 'default',
    titleItems: [new PanelNotices({})],
    extendPanelContext,
    $data: new SceneDataTransformer({ $data: queries, transformations }),
  });
}
