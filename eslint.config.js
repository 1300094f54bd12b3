import { builtinModules } from 'node:module';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

const peripherals = ['hash', 'fmac', 'dcmi', 'wwdg', 'gpio', 'usart', 'cortex-m'];

/** Imports point one way: cli -> hal -> peripherals and cortex-m -> core. */
const mayImport = {
  core: [],
  ...Object.fromEntries(peripherals.map((name) => [name, ['core']])),
  hal: ['core', ...peripherals],
  cli: ['hal'],
};

const nodeModules = {
  regex: `^(node:|(${builtinModules.join('|')})$)`,
  message: 'Only @mcu/cli may use Node: every other package runs in a browser.',
};

const hostGlobals = ['process', 'Buffer', 'Date', 'performance', 'setTimeout', 'setInterval'];

function layer([name, allowed]) {
  const direction = {
    regex: `^@mcu/(?!(${allowed.join('|')})(/|$))|/(${Object.keys(mayImport).join('|')})/src(/|$)`,
    message: `@mcu/${name} may import ${allowed.join(', ') || 'no other package'}, by package name.`,
  };
  const portable = name !== 'cli';
  return {
    files: [`packages/${name}/src/**`],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: portable ? [direction, nodeModules] : [direction] },
      ],
      ...(portable && {
        'no-restricted-globals': ['error', ...hostGlobals],
        'no-restricted-properties': ['error', { object: 'Math', property: 'random' }],
      }),
    },
  };
}

export default defineConfig(
  { ignores: ['**/dist', '**/.turbo', 'tools/*/build', 'mcu-demo', 'examples/.from-docs'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    rules: {
      curly: ['error', 'multi-line'],
      eqeqeq: 'error',
      // Indexing a typed array within its known bounds is everyday work in a simulator.
      '@typescript-eslint/no-non-null-assertion': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['**/*.{js,mjs}'],
    languageOptions: { globals: { console: 'readonly', process: 'readonly', URL: 'readonly' } },
  },
  Object.entries(mayImport).map(layer),
);
