import { css } from '@emotion/css';
import type { GrafanaTheme2 } from '@grafana/data';
import { Button, Combobox, FieldValidationMessage, useStyles2 } from '@grafana/ui';
import React, { useId, useState } from 'react';
import { FILTER_OPS, type FilterInput } from '../../model/query';
import type { Choice } from '../queries/choices';
import { operatorOf, OPERATORS, withOperator } from '../queries/filters';
import { FilterValues } from './FilterValues';

interface Props {
  name: string;
  dimensions: Choice[];
  filter: FilterInput;
  suggest: (search: string) => Promise<Choice[]>;
  onChange: (filter: FilterInput) => void;
  onRemove: () => void;
}

const OPERATOR_CHOICES = FILTER_OPS.map((value) => ({ value, label: OPERATORS[value].title }));

export function FilterRow({ name, dimensions, filter, suggest, onChange, onRemove }: Props): React.JSX.Element {
  const id = useId();
  const styles = useStyles2(getStyles);
  const [error, setError] = useState<string>();
  const hiddenLabel = (part: string): React.JSX.Element => (
    <label className="sr-only" htmlFor={id + part}>{`${name} ${part}`}</label>
  );

  return (
    <div role="group" aria-label={name}>
      <div className={styles.row}>
        <div className={styles.dimension}>
          {hiddenLabel('dimension')}
          <Combobox
            id={`${id}dimension`}
            options={dimensions}
            // Escape empties the text of a closed Combobox, though its value still holds.
            placeholder={dimensions.find(({ value }) => value === filter.dimension)?.label ?? 'Choose a dimension'}
            autoFocus={filter.dimension === ''}
            value={filter.dimension || null}
            onChange={({ value }) =>
              value !== filter.dimension && onChange({ ...filter, dimension: value, values: [] })
            }
          />
        </div>
        <div className={styles.operator}>
          {hiddenLabel('operator')}
          <Combobox
            id={`${id}operator`}
            options={OPERATOR_CHOICES}
            placeholder={operatorOf(filter).title}
            value={filter.op ?? 'in'}
            onChange={({ value }) => onChange(withOperator(filter, value))}
          />
        </div>
        <div className={styles.values}>
          {hiddenLabel('values')}
          <FilterValues
            // Suggestions for one dimension must not linger for the next.
            key={filter.dimension}
            id={`${id}values`}
            filter={filter}
            suggest={suggest}
            onChange={(values) => onChange({ ...filter, values })}
            onError={setError}
          />
          <Button variant="secondary" icon="times" aria-label={`Remove ${name.toLowerCase()}`} onClick={onRemove} />
        </div>
      </div>
      {error && <FieldValidationMessage>{error}</FieldValidationMessage>}
    </div>
  );
}

const getStyles = (theme: GrafanaTheme2): Record<'row' | 'dimension' | 'operator' | 'values', string> => ({
  row: css({ display: 'flex', flexWrap: 'wrap', gap: theme.spacing(0.5), position: 'relative' }),
  dimension: css({ flex: `1 1 ${theme.spacing(20)}`, maxWidth: theme.spacing(30) }),
  operator: css({ width: theme.spacing(18) }),
  values: css({
    flex: `4 1 ${theme.spacing(30)}`,
    display: 'grid',
    gridTemplateColumns: 'minmax(0, 1fr) auto',
    gap: theme.spacing(0.5),
  }),
});
