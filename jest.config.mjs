import { availableParallelism } from 'node:os';

export const nodeProject = {
  testEnvironment: 'node',
  transform: { '\\.tsx?$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  modulePathIgnorePatterns: ['<rootDir>/(dist|build|release|\\.cache)/'],
};

export default {
  // The default leaves one core free, which on two would be half. Many tests only wait for a process.
  maxWorkers: Math.max(2, availableParallelism() - 1),
  testTimeout: 60_000,
  projects: [
    {
      ...nodeProject,
      displayName: 'node',
      testMatch: ['<rootDir>/tests/**/*.test.ts'],
      testPathIgnorePatterns: ['/tests/frontend/', '/tests/interop/'],
    },
    '<rootDir>/tests/frontend/jest.config.mjs',
  ],
};
