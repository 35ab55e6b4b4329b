import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// Imports point one way along the data's path: each folder may use only those listed for it.
const MAY_IMPORT = {
  model: [],
  packet: ['model'],
  ipfix: ['model'],
  capture: ['model', 'packet', 'ipfix'],
  delay: ['model', 'packet', 'ipfix'],
  store: ['model', 'delay'],
  query: ['model', 'delay', 'store'],
  collector: ['model', 'ipfix', 'capture', 'delay', 'store', 'query'],
  backend: ['model', 'collector'],
  frontend: ['model'],
  cli: ['model', 'packet', 'ipfix', 'capture', 'delay', 'store', 'query', 'collector'],
};
const RUNS_IN_BROWSER = ['model', 'frontend'];

const layers = Object.entries(MAY_IMPORT).map(([folder, allowed]) => {
  const forbidden = Object.keys(MAY_IMPORT).filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${forbidden.join('|')})(/|$)`,
      message: `src/${folder} may import only from: ${allowed.join(', ') || 'itself'}.`,
    },
  ];
  if (RUNS_IN_BROWSER.includes(folder)) patterns.push({ regex: '^node:', message: 'This code runs in the browser.' });
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default tseslint.config(
  { ignores: ['build/', 'dist/', 'release/', 'coverage/', '.cache/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['src/**/*.{ts,tsx}'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'no-console': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['src/frontend/**'],
    plugins: { 'react-hooks': reactHooks },
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
  },
  { files: ['tests/**'], languageOptions: { globals: { ...globals.jest, ...globals.browser } } },
  layers,
);
