import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { createMcu } from '@mcu/hal';
import { check, figure, race, type Benchmark } from '../harness';

const root = join(import.meta.dirname, '../../..');
const BANNER = 'Hello from an STM32G474';
const ALLOWANCE_SECONDS = 0.05;

const node = (...args: string[]) =>
  execFileSync(process.execPath, args, { cwd: root, encoding: 'utf8', stdio: 'pipe' });

const start: Benchmark = () => {
  const { chip } = race({ chip: () => createMcu('stm32h735') }, { rounds: 300, warmUps: 20 });
  const run = [
    'packages/cli/dist/mcu.js',
    'run',
    'examples/firmware/blinky.elf',
    '--device',
    'g474',
    '--expect',
    BANNER,
  ];
  const { ours, bare } = race(
    {
      ours: () => check(node(...run).includes(BANNER), 'the image prints its banner'),
      bare: () => node('-e', '0'),
    },
    { rounds: 15 },
  );
  return [
    {
      work: 'Creating a whole STM32H735',
      ours: `${figure(1000 * chip)} ms`,
      peer: '',
      value: 1000 * chip,
      unit: 'ms',
      target: { atMost: 2 },
    },
    {
      work: '`mcu run` of a tiny image, whole process',
      ours: `${figure(1000 * ours)} ms`,
      peer: `bare \`node\` ${figure(1000 * bare)} ms`,
      value: ours / (2 * bare + ALLOWANCE_SECONDS),
      unit: 'x (2 bare starts + 50 ms)',
      target: { atMost: 1 },
    },
  ];
};

export default start;
