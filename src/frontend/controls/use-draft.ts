import { useState } from 'react';

/**
 * State that is edited freely, and follows `value` when that changes elsewhere (undo, history, another control).
 * `meaningOf` gives the value that a draft stands for, so that the echo of an edit leaves the draft alone.
 */
export function useDraft<Value, Draft>(
  value: Value,
  toDraft: (value: Value) => Draft,
  meaningOf: (draft: Draft) => Value,
): [Draft, (draft: Draft) => void] {
  const json = JSON.stringify(value);
  const [draft, setDraft] = useState(() => toDraft(value));
  const [followed, setFollowed] = useState(json);
  if (followed !== json) {
    setFollowed(json);
    if (JSON.stringify(meaningOf(draft)) !== json) setDraft(toDraft(value));
  }
  return [draft, setDraft];
}
