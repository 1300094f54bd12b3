import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync, rmSync } from 'node:fs';
import { Mcu } from '@mcu/core';
import { cortexM, loadImage, type CpuOptions } from '@mcu/cortex-m';
import { targets, type Board, type Target } from './targets';

/** What a semihosted program has printed, and its exit status. */
export interface Outcome {
  readonly output: string;
  /** A number, or else the reason why there is none. */
  readonly status: number | string;
}

/**
 * The engines to compare. `eager` translates all code, for any case. `hasty` translates for the cases
 * of the first two runs, and so soon meets others. `jit` is what users get.
 */
export const engines = {
  interpreter: { engine: 'interpreter' },
  eager: { engine: 'jit', translateAfter: 0 },
  hasty: { engine: 'jit', translateAfter: 2 },
  jit: { engine: 'jit' },
} as const satisfies Record<string, CpuOptions>;

/** Runs an ELF file under qemu-system-arm, with no network and no display. */
export async function runOnQemu(elf: string, board: Board): Promise<Outcome> {
  const options = [
    ...['-M', board, '-nographic', '-monitor', 'none', '-serial', 'none', '-nic', 'none'],
    // Counted instructions make its timers repeatable.
    ...['-icount', 'shift=4,sleep=off'],
    ...['-chardev', 'stdio,id=console', '-semihosting-config', 'enable=on,chardev=console'],
    ...['-kernel', elf],
  ];
  // QEMU drops output when a pipe is full, so it gets a file.
  const path = `${elf}.${randomUUID()}.out`;
  const file = openSync(path, 'w');
  try {
    const qemu = spawn('qemu-system-arm', options, {
      stdio: ['ignore', file, 'pipe'],
      timeout: 60_000,
    });
    let warnings = '';
    qemu.stderr!.on('data', (text) => (warnings += text));
    const [status] = (await once(qemu, 'close')) as [number | null];
    if (status === null || qemu.killed) throw new Error(`QEMU did not finish ${elf}: ${warnings}`);
    return { output: readFileSync(path, 'latin1'), status };
  } finally {
    closeSync(file);
    rmSync(path);
  }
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
