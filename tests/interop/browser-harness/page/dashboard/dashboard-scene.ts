// Turns a dashboard's JSON into a scene, as Grafana does when it opens one.
import {
  behaviors,
  dataLayers,
  EmbeddedScene,
  getClosest,
  SceneDataLayerSet,
  SceneGridItem,
  SceneGridLayout,
  SceneGridRow,
  SceneRefreshPicker,
  SceneTimePicker,
  SceneTimeRange,
  SceneVariableSet,
  VariableValueSelectors,
  VizPanel,
} from '@grafana/scenes';
import { AnnotationSwitches } from './AnnotationSwitches';
import { DashboardLinks } from './DashboardLinks';
import { vizPanel } from './panel';
import { Toolbar } from './Toolbar';
import { sceneVariable } from './variables';

class DashboardScene extends EmbeddedScene {
  /** The data source sends these as headers, which tell one panel's request from another's. */
  enrichDataRequest(origin) {
    const panel = getClosest(origin, (one) => (one instanceof VizPanel ? one : undefined));
    return { app: 'dashboard', dashboardUID: this.state.uid, panelId: panel?.getLegacyPanelId() };
  }
}

function gridItem(panel) {
  const { x, y, w, h } = panel.gridPos;
  return new SceneGridItem({ key: `item-${panel.id}`, x, y, width: w, height: h, body: vizPanel(panel) });
}

/** A collapsed row holds its panels. Those of an open row follow it in the dashboard's list. */
function gridChildren(panels) {
  const rowless = [];
  const rows = [];
  for (const panel of panels) {
    if (panel.type === 'row') rows.push({ ...panel, panels: [...(panel.panels ?? [])] });
    else (rows.at(-1)?.panels ?? rowless).push(panel);
  }
  return [...rowless.map(gridItem), ...rows.map(gridRow)];
}

function gridRow({ title, collapsed, gridPos, panels, repeat }) {
  if (repeat) throw new Error(`The preview cannot repeat the row "${title}".`);
  return new SceneGridRow({ title, isCollapsed: collapsed, y: gridPos.y, children: panels.map(gridItem) });
}

function annotationLayers(annotations) {
  // The built-in entry lists what people have noted in Grafana's own database.
  const layers = annotations
    .filter(({ builtIn }) => !builtIn)
    .map(
      (query) =>
        new dataLayers.AnnotationsDataLayer({ query, name: query.name, isEnabled: query.enable, isHidden: query.hide }),
    );
  return new SceneDataLayerSet({ layers });
}

/** `dashboards` are those that its links may lead to. */
export function dashboardScene(dashboard, dashboards) {
  const { uid, time, timezone, timepicker, refresh, graphTooltip, templating, annotations, links = [] } = dashboard;
  return new DashboardScene({
    uid,
    $timeRange: new SceneTimeRange({ ...time, timeZone: timezone || undefined }),
    $variables: new SceneVariableSet({ variables: (templating?.list ?? []).map(sceneVariable) }),
    $data: annotationLayers(annotations?.list ?? []),
    $behaviors: [new behaviors.CursorSync({ sync: graphTooltip })],
    controls: [
      new VariableValueSelectors({}),
      new AnnotationSwitches({}),
      new Toolbar({
        controls: [
          new DashboardLinks({ links, others: dashboards.filter((other) => other.uid !== uid) }),
          new SceneTimePicker({}),
          new SceneRefreshPicker({ refresh: refresh || '', intervals: timepicker?.refresh_intervals }),
        ],
      }),
    ],
    body: new SceneGridLayout({ children: gridChildren(dashboard.panels ?? []) }),
  });
}
