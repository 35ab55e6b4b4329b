import React from 'react';
import { OMITTABLE_DIMENSIONS } from '../../model/dimensions';
import { EXTRA_DIMENSION_TYPES, MAX_EXTRA_DIMENSIONS } from '../../model/settings';
import { dimensionChoices } from '../queries/choices';
import { ChoiceSetting, MultiChoiceSetting } from './ChoiceSetting';
import { NodeSettings } from './NodeSettings';
import { RowsSetting } from './RowsSetting';
import { Section } from './Section';
import { NUMBER, WORDS } from './setting-formats';
import { useSetting } from './settings-form';
import { TextSetting } from './TextSetting';

const OMITTABLE = dimensionChoices(OMITTABLE_DIMENSIONS.map((dimension) => ({ ...dimension, present: false })));

export function NodeListSettings(): React.JSX.Element {
  return (
    <Section title="Nodes" description="Name your routers. One without a name is shown by its address.">
      <RowsSetting path={['nodes']} noun="node">
        {(row) => <NodeSettings path={row} />}
      </RowsSetting>
    </Section>
  );
}

export function PrefixSettings(): React.JSX.Element {
  return (
    <Section
      title="Communities by prefix"
      description="For routers that export no BGP communities. The longest prefix that holds the destination counts."
      isOpen={useSetting(['prefixes']).value !== undefined}
    >
      <RowsSetting path={['prefixes']} noun="prefix">
        {(row) => (
          <>
            <TextSetting path={[...row, 'prefix']} label="Prefix" width={36} placeholder="198.51.100.0/24" />
            <TextSetting
              path={[...row, 'communities']}
              label="Communities"
              width={36}
              grow
              format={WORDS}
              placeholder="65000:100, RT:65000:1"
            />
          </>
        )}
      </RowsSetting>
    </Section>
  );
}

export function DimensionSettings(): React.JSX.Element {
  return (
    <Section
      title="Dimensions"
      description="Leave out detail that you never ask for, or group by any other information element."
      isOpen={useSetting(['dimensions']).value !== undefined}
    >
      <MultiChoiceSetting
        path={['dimensions', 'omit']}
        label="Left out"
        width={60}
        choices={OMITTABLE}
        placeholder="None"
      />
      <RowsSetting path={['dimensions', 'extra']} noun="dimension" maxRows={MAX_EXTRA_DIMENSIONS}>
        {(row) => (
          <>
            <TextSetting path={[...row, 'name']} label="Name" width={24} placeholder="vlanId" />
            <TextSetting
              path={[...row, 'element']}
              label="Element"
              width={24}
              format={NUMBER}
              placeholder="IANA name or id"
            />
            <TextSetting path={[...row, 'enterprise']} label="Enterprise" width={14} format={NUMBER} placeholder="0" />
            <ChoiceSetting
              path={[...row, 'type']}
              label="Type"
              width={18}
              choices={EXTRA_DIMENSION_TYPES}
              placeholder="Auto"
            />
          </>
        )}
      </RowsSetting>
    </Section>
  );
}
