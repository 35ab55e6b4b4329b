import { Box, Button } from '@grafana/ui';
import React, { useState } from 'react';
import { DELAY_STATISTICS, DELAY_UNITS, NUMBERINGS } from '../../model/settings';
import { ChoiceSetting, MultiChoiceSetting } from './ChoiceSetting';
import { RowsSetting } from './RowsSetting';
import { NAMES_BY_INDEX, NUMBER, WORDS } from './setting-formats';
import { useSetting } from './settings-form';
import type { Path } from './settings-tree';
import { TextSetting } from './TextSetting';

function DelayElement({ path }: { path: Path }): React.JSX.Element {
  return (
    <>
      <TextSetting path={[...path, 'enterprise']} label="Enterprise" width={14} format={NUMBER} placeholder="0" />
      <TextSetting path={[...path, 'id']} label="Element id" width={14} format={NUMBER} />
      <ChoiceSetting path={[...path, 'statistic']} label="Statistic" width={16} choices={DELAY_STATISTICS} />
      <ChoiceSetting path={[...path, 'unit']} label="Unit" width={14} choices={DELAY_UNITS} placeholder="us" />
    </>
  );
}

function NodeDetails({ path }: { path: Path }): React.JSX.Element {
  return (
    <>
      <TextSetting
        path={[...path, 'ioamId']}
        label="IOAM node id"
        description="Its id in IOAM traces"
        width={20}
        format={NUMBER}
      />
      <TextSetting
        path={[...path, 'addresses']}
        label="Other addresses"
        description="Next hops and segments that mean this node"
        width={70}
        format={WORDS}
      />
      <TextSetting
        path={[...path, 'interfaces']}
        label="Interface names"
        description="One a line; they override those that the router exports"
        width={45}
        format={NAMES_BY_INDEX}
        placeholder="312 = et-0/0/1"
      />
      <TextSetting
        path={[...path, 'vrfs']}
        label="VRF names"
        description="One a line"
        width={45}
        format={NAMES_BY_INDEX}
        placeholder="1 = blue"
      />
      <ChoiceSetting
        path={[...path, 'numbering']}
        label="Force a numbering"
        description="A vendor's own ids for the delay elements"
        width={45}
        choices={NUMBERINGS}
        placeholder="Recognised from the template"
      />
      <MultiChoiceSetting
        path={[...path, 'forbidNumberings']}
        label="Forbid numberings"
        description="Where those ids mean something else"
        width={45}
        choices={NUMBERINGS}
        placeholder="None"
      />
      <RowsSetting path={[...path, 'delayElements']} noun="delay element">
        {(row) => <DelayElement path={row} />}
      </RowsSetting>
    </>
  );
}

export function NodeSettings({ path }: { path: Path }): React.JSX.Element {
  const [isOpen, setOpen] = useState(useSetting([...path, 'ioamId']).value !== undefined);
  return (
    <>
      <TextSetting path={[...path, 'address']} label="Exporter address" width={36} placeholder="192.0.2.1" />
      <TextSetting path={[...path, 'name']} label="Name" width={30} placeholder="R1" />
      <Box paddingTop={2.5}>
        <Button
          variant="secondary"
          fill="text"
          icon={isOpen ? 'angle-up' : 'angle-down'}
          aria-expanded={isOpen}
          onClick={() => setOpen(!isOpen)}
        >
          Interfaces and more
        </Button>
      </Box>
      {isOpen && <NodeDetails path={path} />}
    </>
  );
}
