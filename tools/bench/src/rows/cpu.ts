import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { buildWorkload } from '../firmware';
import { check, figure, race, type Benchmark, type Result } from '../harness';

const command = join(import.meta.dirname, '../../../packages/cli/dist/mcu.js');

/** Rounds for about four seconds under QEMU. Node's start and the translator's warm-up count against us. */
const WORKLOADS = [
  { name: 'library', rounds: 3000, work: 'Firmware: printf, strtod, qsort, malloc', atLeast: 1 },
  { name: 'control', rounds: 12_000, work: 'Firmware: switches, callbacks, recursion', atLeast: 1 },
  { name: 'signal', rounds: 12_000, work: 'Firmware: float filters, FFT, libm', atLeast: 1 },
  { name: 'integer', rounds: 20_000, work: 'Firmware: compression, CRC, 64 bits', atLeast: 1 },
  { name: 'exceptions', rounds: 1_000_000, work: 'Firmware: 4 million exceptions', atLeast: 3 },
];

/** Runs a whole process, and gives the checksum that the firmware printed. */
function checksumOf(program: string, options: string[]): string {
  const { stdout, stderr, status, error } = spawnSync(program, options, { encoding: 'utf8' });
  const checksum = /checksum (\w+)/.exec(`${stdout}${stderr}`)?.[1];
  check(
    status === 0 && checksum !== undefined,
    `${program} runs the firmware (${error ?? stderr})`,
  );
  return checksum!;
}

function compare({ name, rounds, work, atLeast }: (typeof WORKLOADS)[number]): Result {
  const elf = buildWorkload(name, { rounds });
  const run = [command, 'run', elf, '--device', 'stm32f417', '--time', '3600s'];
  const board = ['-M', 'netduinoplus2', '-nographic', '-semihosting', '-kernel', elf];
  const unplugged = ['-monitor', 'none', '-serial', 'none', '-nic', 'none'];
  const checksums = new Set<string>();
  const { ours, qemu } = race(
    {
      ours: () => checksums.add(checksumOf(process.execPath, run)),
      qemu: () => checksums.add(checksumOf('qemu-system-arm', [...board, ...unplugged])),
    },
    { rounds: 3, warmUps: 0 },
  );
  check(checksums.size === 1, `${name}.c computes what it does under QEMU`);
  return {
    work: `${work}; whole process`,
    ours: `${figure(ours)} s`,
    peer: `QEMU ${figure(qemu)} s`,
    value: qemu / ours,
    unit: 'x QEMU',
    target: { atLeast },
  };
}

const cpu: Benchmark = () => WORKLOADS.map(compare);

export default cpu;
