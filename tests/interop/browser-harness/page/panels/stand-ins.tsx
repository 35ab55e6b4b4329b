// Grafana's panels are not published as packages, so each type that the dashboards use has a stand-in here.
import { cacheFieldDisplayNames, FieldType, LoadingState, PanelPlugin } from '@grafana/data';
import { setPluginImportUtils } from '@grafana/runtime';
import { sceneUtils } from '@grafana/scenes';
import { Stack, Text } from '@grafana/ui';
import React from 'react';
import { fieldOption } from '../grafana/registries';
import { NodeGraphPanel } from './NodeGraphPanel';
import { StatPanel } from './StatPanel';
import { TablePanel } from './TablePanel';
import { TimeSeriesPanel } from './TimeSeriesPanel';

/** The id of the panel that takes the place of one that cannot be shown. */
export const UNSUPPORTED = 'unsupported';

// prettier-ignore
const GRAPH_OPTIONS = [
  'drawStyle', 'lineInterpolation', 'lineWidth', 'lineStyle', 'fillOpacity', 'fillBelowTo', 'gradientMode',
  'barAlignment', 'barWidthFactor', 'showPoints', 'pointSize', 'spanNulls', 'insertNulls', 'stacking', 'transform',
  'axisPlacement', 'axisLabel', 'axisWidth', 'axisSoftMin', 'axisSoftMax', 'axisGridShow', 'axisColorMode',
  'axisBorderShow', 'axisCenteredZero', 'scaleDistribution', 'thresholdsStyle', 'hideFrom',
];
// prettier-ignore
const TABLE_OPTIONS = [
  'align', 'width', 'minWidth', 'cellOptions', 'inspect', 'filterable', 'wrapText', 'wrapHeaderText', 'footer',
  'hideFrom', 'hideFrom.viz',
];

const hasRows = (frames) => frames.some(({ length }) => length > 0);
const hasNumbers = (frames) =>
  frames.some(({ fields }) =>
    fields.some(({ type, values }) => type === FieldType.number && values.some(Number.isFinite)),
  );

/** Tests read `data-shows`: loading, error, nothing or data. */
function Body({ shows, message, children }) {
  return (
    <div data-shows={shows} style={{ height: '100%' }}>
      {children || (
        <Stack height="100%" alignItems="center" justifyContent="center">
          <Text color={shows === 'error' ? 'error' : 'secondary'}>{message}</Text>
        </Stack>
      )}
    </div>
  );
}

function standIn(Drawing, { hasData, colour = 'thresholds', custom = [] }) {
  function Panel(props) {
    const { state, series, errors, error = errors?.[0] } = props.data;
    if (state === LoadingState.Error) return <Body shows="error" message={error?.message} />;
    // A series' colour, and a table's sorting, go by these names.
    cacheFieldDisplayNames(series);
    const drawing = hasData(series) && <Drawing {...props} />;
    if (state === LoadingState.Loading || !props.data.request) return <Body shows="loading">{drawing}</Body>;
    return (
      <Body shows={drawing ? 'data' : 'nothing'} message={props.fieldConfig.defaults.noValue ?? 'No data'}>
        {drawing}
      </Body>
    );
  }
  return new PanelPlugin(Panel).useFieldConfig({
    standardOptions: { color: { defaultValue: { mode: colour } } },
    useCustomConfig: (builder) => custom.forEach((path) => builder.addCustomEditor(fieldOption(path))),
  });
}

/** By Grafana's name for the panel type. */
export const STAND_INS = {
  timeseries: standIn(TimeSeriesPanel, {
    hasData: hasNumbers,
    colour: 'palette-classic',
    custom: GRAPH_OPTIONS,
  }).setDataSupport({ annotations: true }),
  table: standIn(TablePanel, { hasData: hasRows, custom: TABLE_OPTIONS }).setNoPadding(),
  stat: standIn(StatPanel, { hasData: hasNumbers }).setNoPadding(),
  nodeGraph: standIn(NodeGraphPanel, { hasData: hasRows }),
};

export function installPanels() {
  const unsupported = new PanelPlugin(({ options }) => <Body shows="error" message={options.message} />);
  setPluginImportUtils({ getPanelPluginFromCache: () => undefined });
  for (const [pluginId, plugin] of Object.entries({ ...STAND_INS, [UNSUPPORTED]: unsupported })) {
    sceneUtils.registerRuntimePanelPlugin({ pluginId, plugin });
  }
}
