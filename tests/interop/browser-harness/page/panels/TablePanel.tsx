import { usePanelContext } from '@grafana/ui';
import { TableNG } from '@grafana/ui/unstable';
import React from 'react';

/** Several frames are shown one under another, where Grafana would offer a choice. */
export function TablePanel({ data, options, width, height }) {
  const { onAddAdHocFilter } = usePanelContext();
  const frameHeight = height / data.series.length;
  return data.series.map((frame, index) => (
    <div key={index} style={{ height: frameHeight }}>
      <TableNG
        data={frame}
        width={width}
        height={frameHeight}
        structureRev={data.structureRev}
        noHeader={options.showHeader === false}
        cellHeight={options.cellHeight}
        sortBy={options.sortBy}
        enablePagination={options.enablePagination}
        onCellFilterAdded={onAddAdHocFilter}
      />
    </div>
  ));
}
