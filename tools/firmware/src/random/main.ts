/** A long comparison: `tsx tools/firmware/src/random/main.ts [FIRST_SEED] [SEEDS]`. */
import { rmSync } from 'node:fs';
import { engines, runOnQemu, runOnSimulator } from '../run';
import type { Board, Target } from '../targets';
import { buildSequences, disagreements, randomSequences } from './sequences';

async function compareWithQemu(board: Board, seed: number): Promise<void> {
  const { sequences } = randomSequences(board, seed, 1500, 10);
  const elf = buildSequences(board, sequences);
  const qemu = await runOnQemu(elf, board);
  for (const engine of ['interpreter', 'eager', 'hasty'] as const) {
    const { outcome } = runOnSimulator(elf, board, engines[engine]);
    report(`seed ${seed}, ${board}, ${engine}`, disagreements(sequences, qemu, outcome));
  }
  rmSync(elf);
}

function compareEngines(chip: Target, seed: number): void {
  const { sequences } = randomSequences(chip, -seed, 400, 8);
  const elf = buildSequences(chip, sequences, true);
  const run = (engine: keyof typeof engines) => runOnSimulator(elf, chip, engines[engine]).outcome;
  // After the first difference the interrupts drift apart, and all the rest differs.
  const found = disagreements(sequences, run('interpreter'), run(seed % 2 ? 'hasty' : 'eager'));
  const index = (text: string) => parseInt(text.slice('sequence '.length), 10);
  report(
    `seed ${seed}, ${chip}, interrupted`,
    found.sort((a, b) => index(a) - index(b)),
  );
  rmSync(elf);
}

function report(what: string, found: readonly string[]): void {
  console.log([`${what}: ${found.length} differ`, ...found.slice(0, 3)].join('\n'));
  if (found.length > 0) process.exitCode = 1;
}

const [firstSeed = 1, seeds = 10] = process.argv.slice(2).map(Number);
for (let seed = firstSeed; seed < firstSeed + seeds; seed++) {
  await compareWithQemu('mps2-an386', seed);
  await compareWithQemu('mps2-an500', seed);
  compareEngines('stm32f439', seed);
  compareEngines('stm32h735', seed);
}
