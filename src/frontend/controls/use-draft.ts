import { useState } from 'react';

/**
 * An editable draft of `value`, which is reset when `value` changes elsewhere (undo, history, another control).
 * `meaningOf` converts a draft to a value, so that the draft is kept when the change came from the draft itself.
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
