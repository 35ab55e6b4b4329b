// Puts controls and panels together, with the settings that all shipped dashboards share.
import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import {
  DashboardBuilder,
  DashboardCursorSync,
  DashboardLinkBuilder,
  DashboardLinkType,
  RowBuilder,
  type Dashboard,
  type Panel,
} from '@grafana/grafana-foundation-sdk/dashboard';
import { amend } from './amend';
import { AD_HOC_FILTERS, DATASOURCE_VARIABLE, type Annotation, type Variable } from './controls';
import { uidOf, type DashboardName } from './links';

const TAG = 'pathdelay';
/** Fixed, so that a newer SDK cannot make Grafana skip a migration. */
const SCHEMA_VERSION = 41;

export type PanelOrHeading = Builder<Panel> | RowBuilder;

interface DashboardSpec {
  name: DashboardName;
  title: string;
  description: string;
  variables: Variable[];
  annotations?: Annotation[];
  /** Placed left to right. Add new ones last: a panel's id is its place in this list, and links use the id. */
  panels: PanelOrHeading[];
}

export const heading = (title: string): RowBuilder => new RowBuilder(title);

const OTHER_DASHBOARDS = amend(
  new DashboardLinkBuilder('Path Delay')
    .type(DashboardLinkType.Dashboards)
    .tags([TAG])
    .asDropdown(true)
    .keepTime(true)
    .includeVars(true),
  // The SDK's default would hide the link in a menu.
  { placement: undefined },
);

export function dashboard({ name, title, description, variables, annotations = [], panels }: DashboardSpec): Dashboard {
  const builder = new DashboardBuilder(`Path Delay: ${title}`)
    .uid(uidOf(name))
    .description(description)
    .tags([TAG])
    .version(1)
    .editable()
    .tooltip(DashboardCursorSync.Crosshair)
    .time({ from: 'now-15m', to: 'now' })
    .refresh('10s')
    .links([OTHER_DASHBOARDS])
    .annotations(annotations)
    .variables([DATASOURCE_VARIABLE, ...variables, AD_HOC_FILTERS]);
  panels.forEach((entry, index) => {
    const id = index + 1;
    if (entry instanceof RowBuilder) builder.withRow(entry.id(id));
    else builder.withPanel(amend(entry, { id }));
  });
  // The SDK's default time zone, the browser's, would override the one that the user chose in Grafana.
  return amend(builder, { timezone: undefined, schemaVersion: SCHEMA_VERSION }).build();
}
