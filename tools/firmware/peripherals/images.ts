import { readFileSync } from 'node:fs';
import { buildFirmware, type BuildOptions } from '../src/build';

/** Builds one of the programs in this folder for a chip, and gives the ELF file's path. */
export function buildProgram(
  name: string,
  target: BuildOptions['target'],
  optimize?: BuildOptions['optimize'],
): string {
  const flags = [`-D${target.toUpperCase()}`, '-Werror'];
  return buildFirmware({ sources: [`peripherals/${name}.c`], target, optimize, flags });
}

/** Like `buildProgram`, but gives the file's bytes. */
export function programImage(...program: Parameters<typeof buildProgram>): Uint8Array {
  return readFileSync(buildProgram(...program));
}
