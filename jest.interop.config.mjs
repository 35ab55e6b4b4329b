import { nodeProject } from './jest.config.mjs';

export default {
  ...nodeProject,
  testMatch: ['<rootDir>/tests/interop/**/*.test.ts'],
  testTimeout: 300_000,
  maxWorkers: 1,
};
