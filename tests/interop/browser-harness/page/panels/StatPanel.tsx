import { getDisplayValueAlignmentFactors, getFieldDisplayValues } from '@grafana/data';
import { BigValue, DataLinksContextMenu, useTheme2, VizRepeater } from '@grafana/ui';
import React from 'react';

export function StatPanel({ data, options, fieldConfig, replaceVariables, timeZone, width, height, renderCounter }) {
  const theme = useTheme2();
  const { reduceOptions = { calcs: ['lastNotNull'] }, orientation = 'auto', graphMode = 'area' } = options;
  const { colorMode = 'value', textMode = 'auto', justifyMode = 'auto', text } = options;
  const sparkline = graphMode !== 'none';
  const getValues = () =>
    getFieldDisplayValues({
      data: data.series,
      fieldConfig,
      reduceOptions,
      replaceVariables,
      theme,
      timeZone,
      sparkline,
    });

  function renderValue({ value, width, height, count, alignmentFactors }) {
    const figure = ({ openMenu }) => (
      <BigValue
        {...{ theme, width, height, count, alignmentFactors, colorMode, graphMode, textMode, justifyMode, text }}
        value={value.display}
        sparkline={value.sparkline}
        onClick={openMenu}
      />
    );
    return value.hasLinks ? <DataLinksContextMenu links={value.getLinks}>{figure}</DataLinksContextMenu> : figure({});
  }

  return (
    <VizRepeater
      {...{ getValues, renderValue, width, height, orientation, renderCounter }}
      getAlignmentFactors={getDisplayValueAlignmentFactors}
      source={data}
      itemSpacing={3}
      autoGrid
    />
  );
}
