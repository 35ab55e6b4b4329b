// A test that runs no assertion fails. Jest calls no hook for `test.concurrent`, so those are not covered.
beforeEach(() => expect.hasAssertions());
