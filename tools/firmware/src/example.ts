import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildFirmware } from './build';

const FOLDER = fileURLToPath(new URL('../../../examples/firmware/', import.meta.url));

/** The image that ships, so that `mcu run` can be tried without a compiler. */
export const SHIPPED_EXAMPLE = `${FOLDER}blinky.elf`;

/** Builds it from its source, and gives the ELF file's path. */
export function buildExample(): string {
  // Without page alignment the file is a few kilobytes.
  const flags = ['-Werror', '-Wl,--nmagic'];
  return buildFirmware({
    sources: [`${FOLDER}blinky.c`],
    target: 'stm32g474',
    optimize: '-Os',
    flags,
  });
}

// Run as a program, it replaces the shipped image. Debug information would hold the builder's paths.
if (process.argv[1] === fileURLToPath(import.meta.url)) {
  execFileSync('arm-none-eabi-strip', ['--strip-debug', '-o', SHIPPED_EXAMPLE, buildExample()]);
  chmodSync(SHIPPED_EXAMPLE, 0o644);
}
