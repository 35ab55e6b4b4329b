import { Alert, Button, ConfirmModal, Stack } from '@grafana/ui';
import React, { useEffect, useState } from 'react';
import { takeOver, takeoverCandidates, type TakeoverCandidate } from './grafana-api';
import { useAction } from './use-action';

/** Shown while a listener is down: offers the port and data of the data source that holds it, if there is one. */
export function Takeover({ uid }: { uid: string }): React.JSX.Element {
  const [candidates, setCandidates] = useState<TakeoverCandidate[]>([]);
  const [chosen, setChosen] = useState<TakeoverCandidate>();
  const { isBusy, error, run } = useAction();
  useEffect(() => {
    // Ignore a failure: the status next to this already reports an unreachable backend.
    takeoverCandidates(uid).then(setCandidates, () => setCandidates([]));
  }, [uid]);
  const confirm = (candidate: TakeoverCandidate): void => {
    setChosen(undefined);
    run(async () => {
      await takeOver(uid, candidate);
      setCandidates(await takeoverCandidates(uid));
    });
  };

  return (
    <>
      {candidates.map((candidate) => (
        <Stack key={candidate.uid} wrap="wrap" alignItems="center">
          <span>The data source &quot;{candidate.name}&quot; holds this port, even if it has been deleted.</span>
          <Button variant="secondary" size="sm" disabled={isBusy} onClick={() => setChosen(candidate)}>
            Take over its port and data
          </Button>
        </Stack>
      ))}
      {error && <Alert title="The takeover failed">{error}</Alert>}
      {chosen && (
        <ConfirmModal
          isOpen
          title="Take over"
          body={`This data source gets the port and the stored data of "${chosen.name}". Panels and alert rules that still use "${chosen.name}" get no more data.`}
          confirmText="Take over"
          onConfirm={() => confirm(chosen)}
          onDismiss={() => setChosen(undefined)}
        />
      )}
    </>
  );
}
