import { SceneObjectBase } from '@grafana/scenes';
import { Stack } from '@grafana/ui';
import React from 'react';

/** Keeps its `controls` together, on the right. */
export class Toolbar extends SceneObjectBase {
  static Component = ({ model }) => (
    <Stack grow={1} justifyContent="flex-end" wrap="wrap">
      {model.state.controls.map((control) => (
        <control.Component key={control.state.key} model={control} />
      ))}
    </Stack>
  );
}
