import { sceneGraph, SceneObjectBase } from '@grafana/scenes';
import { Button, Dropdown, LinkButton, Menu } from '@grafana/ui';
import React from 'react';
import { useLocation } from 'react-router-dom';

function destinations(link, model) {
  const carried = [link.keepTime && '${__url_time_range}', link.includeVars && '${__all_variables}'].filter(Boolean);
  const to = (title, url) => ({
    title,
    url: sceneGraph.interpolate(model, [url, carried.join('&')].filter(Boolean).join(url.includes('?') ? '&' : '?')),
  });
  if (link.type === 'link') return [to(link.title, link.url)];
  return model.state.others
    .filter(({ tags = [] }) => link.tags.every((tag) => tags.includes(tag)))
    .map(({ title, uid }) => to(title, `/d/${uid}`));
}

function DashboardLink({ link, model }) {
  // The address changes with the variables and the time range, which the link carries.
  useLocation();
  if (!link.asDropdown) {
    return destinations(link, model).map(({ title, url }) => (
      <LinkButton key={url} href={url} variant="secondary" fill="outline">
        {title}
      </LinkButton>
    ));
  }
  const menu = () => (
    <Menu>
      {destinations(link, model).map(({ title, url }) => (
        <Menu.Item key={url} label={title} url={url} />
      ))}
    </Menu>
  );
  return (
    <Dropdown overlay={menu}>
      <Button icon="bars" variant="secondary" fill="outline">
        {link.title}
      </Button>
    </Dropdown>
  );
}

/** Its state is the dashboard's `links`, and the `others` that a link by tags chooses from. */
export class DashboardLinks extends SceneObjectBase {
  static Component = ({ model }) =>
    model.state.links.map((link, index) => <DashboardLink key={index} link={link} model={model} />);
}
