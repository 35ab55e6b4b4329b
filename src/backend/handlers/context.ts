import type { Logger } from '../../model/logger';
import type { Instances } from '../instances/instances';

/** What every handler works with. */
export interface Backend {
  instances: Instances;
  log: Logger;
}
