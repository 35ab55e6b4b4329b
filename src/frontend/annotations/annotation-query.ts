import { QUERY_VERSION } from '../../model/query';
import type { PanelQuery } from '../types';

/** Annotations are path changes, one for each event. A new annotation has no query yet. */
export function annotationQuery(saved?: PanelQuery): PanelQuery {
  return { refId: 'Anno', version: QUERY_VERSION, ...saved, kind: 'changes', view: 'events' };
}
