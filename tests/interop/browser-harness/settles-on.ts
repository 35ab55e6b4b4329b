import { eventually } from '../../support/plugin-client';

/** Waits for `read` to give `expected`, and fails with the difference if it never does. */
export async function settlesOn(read, expected) {
  let last;
  await eventually(async () => JSON.stringify((last = await read())) === JSON.stringify(expected)).catch(() => {});
  expect(last).toEqual(expected);
}
