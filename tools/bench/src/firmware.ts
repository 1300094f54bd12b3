import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');

const CORES = {
  m4: ['-mcpu=cortex-m4', '-mfpu=fpv4-sp-d16', '-mfloat-abi=hard'],
  m0: ['-mcpu=cortex-m0plus'],
};

export interface WorkloadOptions {
  readonly rounds: number;
  readonly core?: keyof typeof CORES;
  readonly flashBase?: number;
  /** More options for GCC. */
  readonly flags?: readonly string[];
}

/** Builds a workload of firmware/ with arm-none-eabi-gcc, and gives the ELF file's path. */
export function buildWorkload(name: string, options: WorkloadOptions): string {
  const { rounds, core = 'm4', flashBase = 0x08000000, flags = [] } = options;
  const elf = join(root, 'build', `${name}-${core}-${flashBase.toString(16)}.elf`);
  mkdirSync(join(root, 'build'), { recursive: true });
  const gccArguments = [
    ...['-mthumb', ...CORES[core], '-O2', '-Wall', `-DROUNDS=${rounds}`, ...flags],
    ...['-nostartfiles', '--specs=nosys.specs', `-Wl,--defsym=FLASH_BASE=${flashBase}`],
    ...['-Tlink.ld', '-Wl,--gc-sections', 'start.c', `${name}.c`, '-lm', '-o', elf],
  ];
  execFileSync('arm-none-eabi-gcc', gccArguments, { cwd: join(root, 'firmware'), stdio: 'pipe' });
  return elf;
}
