import { ControlsLabel, sceneGraph, SceneObjectBase } from '@grafana/scenes';
import { Stack } from '@grafana/ui';
import React from 'react';

function Switches({ model }) {
  const [{ state }] = sceneGraph.getDataLayers(model);
  return state.layers
    .filter((layer) => !layer.state.isHidden)
    .map((layer) => (
      <Stack key={layer.state.key} gap={0}>
        <ControlsLabel label={layer.state.name} htmlFor={`data-layer-${layer.state.key}`} />
        <layer.Component model={layer} />
      </Stack>
    ));
}

/** A switch for each annotation, under its name. Scenes' own control has one label for them all. */
export class AnnotationSwitches extends SceneObjectBase {
  static Component = Switches;
}
