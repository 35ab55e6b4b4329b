/** Packages that Grafana's own import, and that come only as ES modules. */
const ES_MODULES = [
  'd3(-[a-z-]+)?',
  'internmap',
  'delaunator',
  'robust-predicates',
  'marked',
  'uuid',
  'ol',
  'react-calendar',
  'get-user-locale',
  'memoize',
  'mimic-function',
  '@wojtekmaj/date-utils',
  '@react-hookz/web',
  '@ver0/deep-equal',
];

export const frontendProject = {
  displayName: 'frontend',
  testEnvironment: 'jsdom',
  testMatch: ['<rootDir>/tests/frontend/*.test.{ts,tsx}'],
  setupFiles: ['<rootDir>/tests/frontend/support/browser-globals.ts'],
  setupFilesAfterEnv: ['<rootDir>/tests/support/require-assertions.ts'],
  transform: { '\\.(tsx?|m?js)$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  transformIgnorePatterns: [`node_modules/(?!(.*/node_modules/)?(${ES_MODULES.join('|')})/)`],
  moduleNameMapper: { '(\\.css|^react-inlinesvg)$': '<rootDir>/tests/frontend/support/nothing.ts' },
};
