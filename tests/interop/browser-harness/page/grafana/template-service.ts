// As in Grafana, Scenes replaces the variables while a dashboard is open. The editors' page has variables of its own.
import { sceneGraph } from '@grafana/scenes';
import { templateService, type Variable } from '../../../../frontend/support/template-service';

export const editorVariables: Variable[] = [{ name: 'source', type: 'datasource', value: 'preview' }];
const ofEditors = templateService(() => editorVariables);

const openDashboard = () => (window.__grafanaSceneContext?.isActive ? window.__grafanaSceneContext : undefined);

export const templateSrv = {
  replace(text, scopedVars, format, interpolations) {
    const scope = scopedVars?.__sceneObject?.value.valueOf() ?? openDashboard();
    if (!scope) return ofEditors.replace(text, scopedVars, format, interpolations);
    return sceneGraph.interpolate(scope, text, scopedVars, format, interpolations);
  },
  getVariables() {
    if (!openDashboard()) return ofEditors.getVariables();
    const { variables } = sceneGraph.getVariables(openDashboard()).state;
    return variables.map(({ state: { name, type, value, text } }) => ({ name, type, current: { value, text } }));
  },
  // Scenes wraps this method, and complains if there is none.
  getAdhocFilters: () => [],
};
