import { sceneGraph, SceneObjectBase } from '@grafana/scenes';
import { Icon, PanelChrome, Tooltip } from '@grafana/ui';
import React from 'react';

function Notices({ model }) {
  const { data } = sceneGraph.getData(model).useState();
  const notices = (data?.series ?? []).flatMap(({ meta }) => meta?.notices ?? []);
  return [...new Map(notices.map(({ text, severity }) => [text, severity]))].map(([text, severity]) => (
    <Tooltip key={text} content={text}>
      <PanelChrome.TitleItem>
        <Icon name={severity === 'info' ? 'file-landscape-alt' : 'exclamation-triangle'} aria-label={text} />
      </PanelChrome.TitleItem>
    </Tooltip>
  ));
}

/** The data source's notices, as icons beside the panel's title. */
export class PanelNotices extends SceneObjectBase {
  static Component = Notices;
}
