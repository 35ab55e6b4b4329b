export const nodeProject = {
  testEnvironment: 'node',
  transform: { '\\.tsx?$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  modulePathIgnorePatterns: ['<rootDir>/(dist|build|release|\\.cache)/'],
};

export default {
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
