import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** The folders of src/ that each one may import. Only `cli` knows everything. */
const core = ['text', 'gsm', 'array', 'beamformer'];
const layers = {
  text: [],
  gsm: [],
  array: ['gsm'],
  beamformer: ['gsm', 'array'],
  calibration: core,
  wire: core,
  frontends: [...core, 'wire'],
  captures: [...core, 'calibration', 'wire', 'frontends'],
  web: core,
  daemon: [...core, 'calibration', 'wire', 'frontends', 'captures', 'web'],
  simulation: [...core, 'web'],
  capacity: [...core, 'web', 'simulation'],
};

const importsPointOneWay = Object.entries(layers).map(([layer, allowed]) => {
  const forbidden = [...Object.keys(layers), 'cli'].filter(
    (other) => other !== layer && !allowed.includes(other),
  );
  const pattern = {
    regex: `^(\\.\\./)+(${forbidden.join('|')})/`,
    message: `src/${layer} may import only: ${allowed.join(', ') || 'packages'}.`,
  };
  return {
    files: [`src/${layer}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] },
  };
});

export default defineConfig(
  { ignores: ['build/', 'build-*/', 'dist/', 'generated/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  importsPointOneWay,
);
