import { applyNullInsertThreshold, DataFrameView, dateTimeFormat, getFieldSeriesColor } from '@grafana/data';
import {
  getFieldDisplayItems,
  getFieldDisplayLinks,
  TimeSeries,
  Tooltip,
  TooltipPlugin2,
  usePanelContext,
  useTheme2,
  VizTooltipContent,
  VizTooltipFooter,
  VizTooltipHeader,
  VizTooltipWrapper,
} from '@grafana/ui';
import React, { useLayoutEffect, useMemo, useState } from 'react';
import { createPortal } from 'react-dom';

const LEGEND = { showLegend: true, displayMode: 'list', placement: 'bottom', calcs: [] };
/** TooltipHoverMode, which @grafana/ui does not export. */
const HOVER_MODES = { single: 0, multi: 1 };

/** A click on a point pins the tooltip, which then offers the series' links. */
function SeriesTooltip({ config, frame, options: { mode = 'single', sort = 'none' } = {}, onZoom }) {
  const { sync, eventsScope } = usePanelContext();
  const [time] = frame.fields;
  const isNumber = ({ type }) => type === 'number';
  const render = (_plot, rows, series, isPinned, _dismiss, _range, _viaSync, links) => (
    <VizTooltipWrapper>
      <VizTooltipHeader item={{ label: '', value: time.display(time.values[rows[0]]).text }} isPinned={isPinned} />
      <VizTooltipContent items={getFieldDisplayItems(frame.fields, time, rows, series, mode, sort, isNumber)} />
      {isPinned && <VizTooltipFooter dataLinks={links} />}
    </VizTooltipWrapper>
  );
  return (
    mode !== 'none' && (
      <TooltipPlugin2
        {...{ config, render }}
        hoverMode={HOVER_MODES[mode]}
        syncMode={sync()}
        syncScope={eventsScope}
        queryZoom={onZoom}
        getDataLinks={(series, row) => getFieldDisplayLinks(frame.fields[series], row)}
      />
    )
  );
}

/** A dashed line at an event, or a band where it has an end. */
function Annotation({ plot, timeZone, event: { time, timeEnd, title, text, color } }) {
  const colour = useTheme2().visualization.getColorByName(color);
  const { min, max } = plot.scales.x;
  if (time > max || (timeEnd ?? time) < min) return null;
  const [left, right] = [Math.max(time, min), Math.min(timeEnd ?? time, max)].map((ms) => plot.valToPos(ms, 'x'));
  const band = {
    left,
    width: right - left,
    height: '100%',
    borderLeft: `1px dashed ${colour}`,
    background: `${colour}20`,
  };
  const mark = { left: left - 4, top: '100%', color: colour, fontSize: 10, lineHeight: 1 };
  const words = [dateTimeFormat(time, { timeZone }), title, text].filter(Boolean).join(' · ');
  return (
    <>
      <div style={{ ...band, position: 'absolute', pointerEvents: 'none' }} />
      <Tooltip content={words}>
        <div role="note" aria-label={words} style={{ ...mark, position: 'absolute' }}>
          ▲
        </div>
      </Tooltip>
    </>
  );
}

function Annotations({ config, frames, timeZone }) {
  // A new object at each drawing, since the scale may have moved.
  const [{ plot }, setDrawn] = useState({});
  useLayoutEffect(() => config.addHook('draw', (plot) => setDrawn({ plot })), [config]);
  const marks = frames
    .flatMap((frame) => new DataFrameView(frame).toArray())
    .map((event, index) => <Annotation key={index} {...{ plot, timeZone, event }} />);
  return plot ? createPortal(marks, plot.over) : null;
}

function forDrawing(frame, theme) {
  // The graph forgets display names as it joins the frames, and would give a line another colour than its legend.
  const withFixedColour = (field) => ({
    ...field,
    config: { ...field.config, color: { mode: 'fixed', fixedColor: getFieldSeriesColor(field, theme).color } },
  });
  const isByName = ({ config }) => config.color?.mode === 'palette-classic-by-name';
  const fields = frame.fields.map((field) => (isByName(field) ? withFixedColour(field) : field));
  // Grafana's panel breaks a line where a bucket is missing, by the time field's interval.
  return applyNullInsertThreshold({ frame: { ...frame, fields } });
}

export function TimeSeriesPanel({ data, options, timeRange, timeZone, width, height, onChangeTimeRange }) {
  const theme = useTheme2();
  const frames = useMemo(() => data.series.map((frame) => forDrawing(frame, theme)), [data.series, theme]);
  const legend = useMemo(() => ({ ...LEGEND, ...options.legend }), [options.legend]);
  return (
    <TimeSeries {...{ frames, legend, timeRange, timeZone, width, height }} structureRev={data.structureRev}>
      {(config, frame) => (
        <>
          <SeriesTooltip config={config} frame={frame} options={options.tooltip} onZoom={onChangeTimeRange} />
          <Annotations config={config} frames={data.annotations ?? []} timeZone={timeZone} />
        </>
      )}
    </TimeSeries>
  );
}
