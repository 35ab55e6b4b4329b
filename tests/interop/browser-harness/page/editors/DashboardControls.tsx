// A dashboard's controls, reduced to one variable and one ad hoc filter.
import { Button, Combobox, Field, MultiCombobox, Stack } from '@grafana/ui';
import React, { useEffect, useState } from 'react';
import { lastValueFrom } from 'rxjs';
import { ALL } from '../../../../frontend/support/template-service';

const OPERATORS = ['=', '!=', '=~', '!~', '<', '<=', '>', '>='].map((value) => ({ value }));
const toOptions = (found) => found.map(({ text, value }) => ({ label: text, value }));

export function VariablePicker({ dataSource, query, range, value, onChange }) {
  const [options, setOptions] = useState([]);
  useEffect(() => {
    lastValueFrom(dataSource.variables.query({ targets: [query], range: range(), scopedVars: {} })).then(({ data }) => {
      const [texts, values] = data[0].fields.map((field) => field.values);
      setOptions(values.map((value, row) => ({ value, label: texts[row] })));
    });
  }, [dataSource, query, range]);

  function choose(chosen) {
    const values = chosen.map((option) => option.value);
    onChange(values.length === 0 || values.at(-1) === ALL ? [ALL] : values.filter((one) => one !== ALL));
  }
  return (
    <Field label="$picked" noMargin>
      <MultiCombobox width={26} options={[{ label: 'All', value: ALL }, ...options]} value={value} onChange={choose} />
    </Field>
  );
}

export function AdHocFilter({ dataSource, range, filter, onChange }) {
  const box = (label, part, width, options) => (
    <Field label={label} noMargin>
      <Combobox
        width={width}
        createCustomValue={part === 'value'}
        options={options}
        value={filter[part] || null}
        onChange={({ value }) => onChange({ ...filter, ...(part === 'key' && { value: '' }), [part]: value })}
      />
    </Field>
  );
  const matching = (load) => async (search) => toOptions(await load()).filter(({ label }) => label.includes(search));
  const keys = () => dataSource.getTagKeys({ filters: [] });
  const values = async () =>
    filter.key ? dataSource.getTagValues({ key: filter.key, filters: [], timeRange: range() }) : [];

  return (
    <Stack wrap="wrap" gap={0.5} alignItems="flex-end">
      {box('Ad hoc key', 'key', 20, matching(keys))}
      {box('Operator', 'operator', 9, OPERATORS)}
      {box('Ad hoc value', 'value', 18, matching(values))}
      <Button variant="secondary" icon="times" aria-label="Clear" onClick={() => onChange({ ...filter, value: '' })} />
    </Stack>
  );
}
