import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { noImportCycle } from './eslint.import-cycles.mjs';

// The folders of src/, in the order of the data's path. Each may import only from those before it.
// prettier-ignore
const LAYERS = [
  'model', 'packet', 'ipfix', 'capture', 'keys', 'metadata', 'ingest', 'listeners', 'store', 'query', 'clickhouse',
  'diagnosis', 'api', 'collector', 'simulator', 'backend', 'frontend', 'cli',
];
const STORE_INTERNALS = ['block', 'buckets', 'flow-keys', 'key-sets', 'rings', 'stored-range', 'summaries'];
const RUNS_IN_BROWSER = ['model', 'frontend'];

const layers = LAYERS.map((folder, position) => {
  const isInBrowser = RUNS_IN_BROWSER.includes(folder);
  const allowed = LAYERS.slice(0, position).filter((other) => (isInBrowser ? other === 'model' : other !== 'frontend'));
  const forbidden = LAYERS.filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${forbidden.join('|')})/`,
      message: `src/${folder} may import only from: ${allowed.join(', ') || 'itself'}.`,
    },
  ];
  if (folder !== 'store') {
    const message = 'The store keeps its blocks to itself. Read it through store/reader.';
    patterns.push({ regex: `/store/(${STORE_INTERNALS.join('|')})$`, message });
  }
  if (isInBrowser) patterns.push({ regex: '^node:', message: 'This code runs in the browser.' });
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default tseslint.config(
  { ignores: ['build/', 'dist/', 'release/', 'coverage/', '.cache/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    plugins: { pathdelay: { rules: { 'no-import-cycle': noImportCycle } } },
    rules: { eqeqeq: 'error', 'pathdelay/no-import-cycle': 'error' },
  },
  {
    files: ['{src,scripts}/**/*.{ts,tsx}'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  { files: ['src/**'], rules: { 'no-console': 'error' } },
  {
    files: ['src/frontend/**'],
    plugins: { 'react-hooks': reactHooks },
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
  },
  { files: ['tests/**'], languageOptions: { globals: { ...globals.jest, ...globals.browser } } },
  layers,
);
