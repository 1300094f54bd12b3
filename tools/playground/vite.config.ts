import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';

const packages = fileURLToPath(new URL('../../packages', import.meta.url));

export default defineConfig({
  // The bundle works from any folder of any static host.
  base: './',
  resolve: {
    // The page runs on the packages' source, so that it needs no build.
    alias: [
      { find: /^@mcu\/([\w-]+)$/, replacement: `${packages}/$1/src/index.ts` },
      { find: /^@mcu\/([\w-]+)\/([\w-]+)$/, replacement: `${packages}/$1/src/$2.ts` },
    ],
  },
  worker: { format: 'es' },
  build: { outDir: 'build' },
});
