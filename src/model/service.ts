import type { Answer } from './answer';
import type { QueryInput, ValuesInput } from './query';
import type { DimensionsResult, ValuesResult } from './result';
import type { Status } from './status';

/** What can be asked of a collector, whether it runs in this process or elsewhere. Failures are `PathDelayError`s. */
export interface DelayService {
  /** Validates `input`, which may therefore come straight from a request. */
  query(input: QueryInput, signal?: AbortSignal): Promise<Answer>;
  dimensions(signal?: AbortSignal): Promise<DimensionsResult>;
  values(input: ValuesInput, signal?: AbortSignal): Promise<ValuesResult>;
  status(signal?: AbortSignal): Promise<Status>;
}
