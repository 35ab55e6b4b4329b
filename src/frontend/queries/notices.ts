import type { PanelData, QueryResultMetaNotice } from '@grafana/data';
import { DIMENSIONS, looksOnward } from '../../model/dimensions';
import type { PanelQuery } from '../types';
import { groupByOf, KIND_VIEWS, kindOf } from './kinds';

const ONWARD_DIMENSIONS = DIMENSIONS.filter(looksOnward).map(({ name }) => name);

export const CUMULATIVE: QueryResultMetaNotice = {
  severity: 'info',
  text:
    'Delay is cumulative: this is the delay on arrival of the traffic that leaves this way. ' +
    'What the hop itself adds shows at the next node.',
};

/** The backend's notices on a query's last answer, without duplicates, and any hint on how to read the answer. */
export function noticesOf(query: PanelQuery, data: PanelData | undefined): QueryResultMetaNotice[] {
  const frames = (data?.series ?? []).filter(({ refId }) => refId === query.refId);
  const notices = frames.flatMap(({ meta }) => meta?.notices ?? []);
  const isGroupedOnward = groupByOf(query).some((name) => ONWARD_DIMENSIONS.includes(name));
  if (isGroupedOnward && KIND_VIEWS[kindOf(query)].isCumulative) notices.push(CUMULATIVE);
  return [...new Map(notices.map((notice) => [notice.text, notice])).values()];
}
