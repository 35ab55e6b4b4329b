import type { PanelData, QueryResultMetaNotice } from '@grafana/data';

/** What the backend remarked on one query's last answer, each remark once. */
export function noticesOf(data: PanelData | undefined, refId: string): QueryResultMetaNotice[] {
  const notices = (data?.series ?? []).flatMap((frame) => (frame.refId === refId ? (frame.meta?.notices ?? []) : []));
  return [...new Map(notices.map((notice) => [notice.text, notice])).values()];
}
