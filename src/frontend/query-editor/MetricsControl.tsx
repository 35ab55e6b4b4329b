import React from 'react';
import { MultiChoice } from '../controls/MultiChoice';
import { useDraft } from '../controls/use-draft';
import { metricChoices } from '../queries/choices';
import { kindOf, metricsOf } from '../queries/kinds';
import type { PanelQuery } from '../types';
import { variableChoices } from '../variables/variable-choices';

interface Props {
  query: PanelQuery;
  onChange: (metrics: string[]) => void;
}

const same = (metrics: string[]): string[] => metrics;

/** The list may be empty while the user swaps metrics. Until one is chosen, the query keeps its last metric. */
export function MetricsControl({ query, onChange }: Props): React.JSX.Element {
  const [metrics, setMetrics] = useDraft(metricsOf(query), same, same);
  return (
    <MultiChoice
      label="Metrics"
      width={36}
      grow
      error={metrics.length === 0 ? 'Choose at least one metric' : undefined}
      choices={[...metricChoices(kindOf(query)), ...variableChoices()]}
      values={metrics}
      onChange={(chosen) => {
        setMetrics(chosen);
        if (chosen.length > 0) onChange(chosen);
      }}
    />
  );
}
