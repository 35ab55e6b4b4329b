import { isFetchError } from '@grafana/runtime';
import { messageOf } from '../model/errors';

interface ErrorBody {
  /** The backend's errors. */
  error?: { message?: string };
  /** Grafana's own. */
  message?: string;
}

/** The message to show for a failed request. */
export function requestErrorMessage(error: unknown): string {
  if (!isFetchError<ErrorBody | null>(error)) return messageOf(error);
  return error.data?.error?.message ?? error.data?.message ?? `Grafana answered with status ${error.status}.`;
}

/** Request options for a caller that shows a failure itself, in place of Grafana's pop-up. */
export const QUIET = { showErrorAlert: false, showSuccessAlert: false, hideFromInspector: true } as const;
