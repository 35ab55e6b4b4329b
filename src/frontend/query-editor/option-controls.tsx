import { CoreApp, type TimeRange } from '@grafana/data';
import { InlineSwitch } from '@grafana/ui';
import React from 'react';
import { DEFAULT_LIMIT } from '../../model/query';
import { KINDS } from '../../model/query-kinds';
import { Control } from '../controls/Control';
import type { Choice } from '../queries/choices';
import { groupByOf, KIND_VIEWS, kindOf, type OptionalKey } from '../queries/kinds';
import { whyNotLive } from '../queries/live';
import type { PanelQuery } from '../types';
import { FlowByControl, ViewControl } from './path-controls';
import { LIMIT_FORMAT, PLAIN_FORMAT, STEP_FORMAT } from './text-formats';
import { TextOption } from './TextOption';

interface Props {
  query: PanelQuery;
  dimensions: Choice[];
  app?: CoreApp;
  range?: TimeRange;
  onChange: (changes: Partial<PanelQuery>) => void;
}

const isAlertRule = (app?: CoreApp): boolean => app === CoreApp.UnifiedAlerting;

function Limit({ query, app, onChange }: Props): React.JSX.Element {
  return (
    <TextOption
      label={KIND_VIEWS[kindOf(query)].limitLabel}
      width={14}
      placeholder={isAlertRule(app) ? 'All' : String(DEFAULT_LIMIT)}
      format={LIMIT_FORMAT}
      value={query.limit}
      onChange={(limit) => onChange({ limit })}
    />
  );
}

function Step({ query, onChange }: Props): React.JSX.Element {
  return (
    <TextOption
      label="Step"
      width={14}
      placeholder="Auto"
      format={STEP_FORMAT}
      value={query.stepMs}
      onChange={(stepMs) => onChange({ stepMs })}
    />
  );
}

function Legend({ query, onChange }: Props): React.JSX.Element {
  const ends = KINDS[kindOf(query)].hasHopEnds ? ['from', 'to'] : [];
  const example = [...ends, ...groupByOf(query), 'metric'].map((name) => `{{${name}}}`).join(' ');
  return (
    <TextOption
      label="Legend"
      width={24}
      grow
      placeholder={`Auto, or like ${example}`}
      format={PLAIN_FORMAT}
      value={query.legend}
      onChange={(legend) => onChange({ legend })}
    />
  );
}

function Live({ query, app, range, onChange }: Props): React.JSX.Element | null {
  if (isAlertRule(app)) return null;
  return (
    <Control label="Live" error={query.live && range ? whyNotLive(range) : undefined}>
      {(id) => (
        <InlineSwitch
          id={id}
          transparent
          value={query.live ?? false}
          onChange={(event) => onChange({ live: event.currentTarget.checked || undefined })}
        />
      )}
    </Control>
  );
}

/** The control for each key that only some kinds of query use. */
export const OPTION_CONTROLS: Record<OptionalKey, React.ComponentType<Props>> = {
  view: ViewControl,
  flowBy: FlowByControl,
  limit: Limit,
  stepMs: Step,
  legend: Legend,
  live: Live,
};
