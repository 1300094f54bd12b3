import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { Mcu } from '@mcu/core';
import { cortexM, loadImage, type CpuOptions } from '@mcu/cortex-m';
import { targets, type Board, type Target } from './targets';

/** What a semihosted program has printed, and its exit status. */
export interface Outcome {
  readonly output: string;
  /** A number, or else the reason why there is none. */
  readonly status: number | string;
}

/** The engines to compare. `eager` translates all code; `jit` mixes both engines, as users get it. */
export const engines = {
  interpreter: { engine: 'interpreter' },
  eager: { engine: 'jit', translateAfter: 0 },
  jit: { engine: 'jit' },
} as const satisfies Record<string, CpuOptions>;

/** Runs an ELF file under qemu-system-arm, with no network and no display. */
export function runOnQemu(elf: string, board: Board): Promise<Outcome> {
  const options = [
    '-M',
    board,
    '-nographic',
    '-monitor',
    'none',
    '-serial',
    'none',
    '-nic',
    'none',
  ];
  // Counted instructions make its timers repeatable. The console goes to stdout, apart from warnings.
  options.push('-icount', 'shift=4,sleep=off', '-chardev', 'stdio,id=console');
  options.push('-semihosting-config', 'enable=on,chardev=console', '-kernel', elf);
  return new Promise((resolve, reject) => {
    const limits = { timeout: 60_000, maxBuffer: 2 ** 28, encoding: 'latin1' } as const;
    const qemu = execFile('qemu-system-arm', options, limits, (error, output) => {
      if (error && (typeof error.code !== 'number' || error.killed)) reject(error);
      else resolve({ output, status: error?.code ?? 0 });
    });
    qemu.stdin?.end();
  });
}

/** Runs an ELF file on a bare chip until it stops, for at most 60 simulated seconds. */
export function runOnSimulator(elf: string, target: Target, options: CpuOptions) {
  const mcu = new Mcu(targets[target], [cortexM]);
  const cpu = mcu.model(cortexM);
  const pieces: Uint8Array[] = [];
  cpu.onConsole((bytes) => pieces.push(bytes));
  cpu.boot(loadImage(readFileSync(elf)), options);
  mcu.waitUntil('the firmware to end', () => cpu.stopped, { s: 60 });
  const status =
    cpu.exitCode ?? `${cpu.status}: ${JSON.stringify(cpu.faults.at(-1) ?? cpu.location)}`;
  const outcome: Outcome = { output: Buffer.concat(pieces).toString('latin1'), status };
  return { outcome, mcu, cpu };
}
