/** A long comparison with QEMU: `tsx tools/firmware/src/random/main.ts [FIRST_SEED] [SEEDS]`. */
import { rmSync } from 'node:fs';
import { engines, runOnQemu, runOnSimulator } from '../run';
import { buildSequences, disagreements, randomSequences } from './sequences';

const SEQUENCES_PER_SEED = 5000;

const [firstSeed = 1, seeds = 10] = process.argv.slice(2).map(Number);
for (let seed = firstSeed; seed < firstSeed + seeds; seed++) {
  for (const board of ['mps2-an386', 'mps2-an500'] as const) {
    const { sequences } = randomSequences(board, seed, SEQUENCES_PER_SEED);
    const elf = buildSequences(board, sequences);
    const qemu = await runOnQemu(elf, board);
    for (const engine of ['interpreter', 'eager'] as const) {
      const { outcome } = runOnSimulator(elf, board, engines[engine]);
      const found = disagreements(sequences, qemu, outcome);
      console.log(
        `seed ${seed}, ${board}, ${engine}: ${found.length} of ${sequences.length} differ`,
      );
      for (const text of found.slice(0, 5)) console.log(text);
      if (found.length > 0) process.exitCode = 1;
    }
    rmSync(elf);
  }
}
