import { applyFieldOverrides, applyNullInsertThreshold, FieldConfigOptionsRegistry } from '@grafana/data';
import { Table, TimeSeries, useTheme2 } from '@grafana/ui';
import React, { useEffect, useMemo, useRef, useState } from 'react';

const HEIGHT = 280;
const LEGEND = { showLegend: true, displayMode: 'list', placement: 'bottom', calcs: [] };
let revision = 0;

function styled(frames, theme) {
  const style = (field) => ({
    ...field,
    config: { color: { mode: 'palette-classic' }, custom: { lineWidth: 1, showPoints: 'never' }, ...field.config },
  });
  return applyFieldOverrides({
    // Grafana's panel breaks a line where a bucket is missing, by the time field's interval.
    data: frames
      .map((frame) => applyNullInsertThreshold({ frame }))
      .map((frame) => ({ ...frame, fields: frame.fields.map(style) })),
    fieldConfig: { defaults: {}, overrides: [] },
    fieldConfigRegistry: new FieldConfigOptionsRegistry(),
    replaceVariables: (text) => text,
    theme,
  });
}

/** A graph or a table, drawn by @grafana/ui. */
export function Visualisation({ series, range, onFilter }) {
  const theme = useTheme2();
  const box = useRef();
  const [width, setWidth] = useState(0);
  useEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => setWidth(contentRect.width));
    observer.observe(box.current);
    return () => observer.disconnect();
  }, []);
  const [frames, structureRev] = useMemo(() => [styled(series, theme), ++revision], [series, theme]);

  const size = { width, height: HEIGHT };
  function draw() {
    if (!frames[0]?.length) return 'No data';
    if (!frames[0].meta?.type?.startsWith('timeseries'))
      return <Table {...size} data={frames[0]} onCellFilterAdded={onFilter} />;
    return <TimeSeries {...size} {...{ frames, structureRev }} timeRange={range} timeZone="utc" legend={LEGEND} />;
  }
  return (
    <div ref={box} data-testid="visualisation" style={{ height: HEIGHT }}>
      {width > 0 && draw()}
    </div>
  );
}
