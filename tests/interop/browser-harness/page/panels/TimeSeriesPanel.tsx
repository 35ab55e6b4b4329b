import { applyNullInsertThreshold, DataFrameView, dateTimeFormat } from '@grafana/data';
import {
  EventsCanvas,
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
import React, { useMemo, useRef, useLayoutEffect } from 'react';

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

/** A dashed line at each event, or a band where it has an end. */
function Annotations({ config, frames, timeZone }) {
  const theme = useTheme2();
  const plot = useRef();
  useLayoutEffect(() => config.addHook('init', (started) => (plot.current = started)), [config]);
  const eventAt = (frame, row) => new DataFrameView(frame).get(row);
  const xOf = (time) => Math.min(Math.max(plot.current.valToPos(time, 'x'), 0), plot.current.over.clientWidth);

  function place(frame, row) {
    const { time, timeEnd } = eventAt(frame, row);
    const { min, max } = plot.current.scales.x;
    return time <= max && (timeEnd ?? time) >= min ? { x: xOf(time), y: 0 } : undefined;
  }
  function draw(frame, row) {
    const { time, timeEnd, title, text, color } = eventAt(frame, row);
    const colour = theme.visualization.getColorByName(color);
    const line = { width: xOf(timeEnd ?? time) - xOf(time), height: plot.current.over.clientHeight };
    const words = [dateTimeFormat(time, { timeZone }), title, text].filter(Boolean).join(' · ');
    return (
      <div style={{ position: 'absolute' }}>
        <div
          style={{ ...line, borderLeft: `1px dashed ${colour}`, background: `${colour}20`, pointerEvents: 'none' }}
        />
        <Tooltip content={words}>
          <div
            role="note"
            aria-label={words}
            style={{ color: colour, marginLeft: -5, fontSize: 10, lineHeight: 1, pointerEvents: 'auto' }}
          >
            ▲
          </div>
        </Tooltip>
      </div>
    );
  }
  return (
    <EventsCanvas
      id="annotations"
      config={config}
      events={frames}
      mapEventToXYCoords={place}
      renderEventMarker={draw}
    />
  );
}

export function TimeSeriesPanel({ data, options, timeRange, timeZone, width, height, onChangeTimeRange }) {
  // Grafana's panel breaks a line where a bucket is missing, by the time field's interval.
  const frames = useMemo(() => data.series.map((frame) => applyNullInsertThreshold({ frame })), [data.series]);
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
