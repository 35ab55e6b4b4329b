import { availableParallelism } from 'node:os';
import { frontendProject } from './tests/frontend/jest.project.mjs';

const BUILT_FOLDERS = ['<rootDir>/(dist|build|release|coverage|\\.cache)/'];

export const nodeProject = {
  testEnvironment: 'node',
  setupFilesAfterEnv: ['<rootDir>/tests/support/require-assertions.ts'],
  transform: { '\\.tsx?$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  modulePathIgnorePatterns: BUILT_FOLDERS,
};

export default {
  // The default leaves one core free, which on two would be half. Many tests only wait for a process.
  maxWorkers: Math.max(2, availableParallelism() - 1),
  testTimeout: 60_000,
  // Only what runs inside Jest is counted, not the command or the backend that a test starts as a process.
  collectCoverageFrom: ['src/**/*.{ts,tsx}', '!src/**/*.d.ts'],
  coverageReporters: ['text-summary', 'html'],
  projects: [
    {
      ...nodeProject,
      displayName: 'node',
      testMatch: ['<rootDir>/tests/**/*.test.ts'],
      testPathIgnorePatterns: ['/tests/frontend/', '/tests/interop/'],
    },
    { ...frontendProject, modulePathIgnorePatterns: BUILT_FOLDERS },
  ],
};
