import { useState } from 'react';
import { requestErrorMessage } from '../request-error';

interface Action {
  isBusy: boolean;
  error: string | undefined;
  run: (work: () => Promise<void>) => void;
}

/** The state of a request that a button starts. */
export function useAction(): Action {
  const [isBusy, setBusy] = useState(false);
  const [error, setError] = useState<string>();
  const run = (work: () => Promise<void>): void => {
    setBusy(true);
    setError(undefined);
    work()
      .catch((failure) => setError(requestErrorMessage(failure)))
      .finally(() => setBusy(false));
  };
  return { isBusy, error, run };
}
