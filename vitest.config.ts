import { fileURLToPath } from 'node:url';
import { defaultExclude, defineConfig } from 'vitest/config';
import { testsWithoutTools } from './vitest.tools.ts';

const packages = fileURLToPath(new URL('packages', import.meta.url));

export default defineConfig({
  resolve: {
    // Tests run on the source, so that they need no build while you work.
    alias: [
      { find: /^@mcu\/([\w-]+)$/, replacement: `${packages}/$1/src/index.ts` },
      { find: /^@mcu\/([\w-]+)\/([\w-]+)$/, replacement: `${packages}/$1/src/$2.ts` },
    ],
  },
  test: {
    include: ['{packages,tools}/*/test/**/*.test.ts', 'examples/*.test.ts'],
    exclude: [...defaultExclude, ...testsWithoutTools()],
    maxWorkers: '100%',
    setupFiles: ['vitest.setup.ts'],
    testTimeout: 120_000,
    hookTimeout: 240_000,
  },
});
