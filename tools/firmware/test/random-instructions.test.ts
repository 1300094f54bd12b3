import { beforeAll, describe, expect, test } from 'vitest';
import { buildSequences, disagreements, randomSequences } from '../src/random/sequences';
import { engines, runOnQemu, runOnSimulator } from '../src/run';

const seed = Number(process.env.MCU_SEED ?? 32);

describe.each(['mps2-an386', 'mps2-an500'])('random instructions on %s', (board) => {
  const { sequences, unusedForms } = randomSequences(board, seed, 600, 6);
  let elf, qemu;

  beforeAll(async () => {
    elf = buildSequences(board, sequences);
    qemu = await runOnQemu(elf, board);
  });

  test('use every form of every encoding group', () => {
    expect(unusedForms).toEqual([]);
  });

  test("leave QEMU's registers, flags and memory on both engines, in the same time", () => {
    const [interpreter, eager, hasty] = ['interpreter', 'eager', 'hasty'].map((engine) => {
      const run = runOnSimulator(elf, board, engines[engine]);
      expect(disagreements(sequences, qemu, run.outcome).slice(0, 3), engine).toEqual([]);
      return run;
    });
    expect([eager.mcu.cycles, hasty.mcu.cycles]).toEqual(Array(2).fill(interpreter.mcu.cycles));
    // The sequences themselves were translated, and not only the program around them. That has five
    // system instructions for each, and those are always interpreted, as are unusual floats.
    const lines = sequences.flatMap((sequence) => sequence.lines).length;
    const interpreted = eager.cpu.instructions - eager.cpu.statistics.translatedInstructions;
    expect(interpreted - 5 * sequences.length).toBeLessThan(lines / 2);
    expect(hasty.cpu.statistics.translations).toBeGreaterThanOrEqual(600);
  });

  test('are reported if one bit differs, or if the run ends early', () => {
    const flipped = String.fromCharCode(qemu.output.charCodeAt(0) ^ 1) + qemu.output.slice(1);
    const report = (output) => disagreements(sequences, qemu, { output, status: 0 });
    expect(report(flipped)).toEqual([expect.stringMatching(/^sequence 0: .*s0: expected/s)]);
    expect(report(qemu.output.slice(0, -1))).toEqual([expect.stringMatching(/^sequence 3599: /)]);
  });
});

test.each(['stm32g474', 'stm32h735'])(
  'on the %s, with the MPU on, interrupts find both engines in the same state',
  (chip) => {
    const { sequences } = randomSequences(chip, seed + 1, 200, 6);
    const elf = buildSequences(chip, sequences, true);
    const [interpreted, translated] = [engines.interpreter, engines.hasty].map((options) =>
      runOnSimulator(elf, chip, options),
    );
    expect(interpreted.outcome.output.slice(-4)).not.toBe('\0\0\0\0');
    expect(disagreements(sequences, interpreted.outcome, translated.outcome).slice(0, 3)).toEqual(
      [],
    );
    expect(translated.mcu.cycles).toBe(interpreted.mcu.cycles);
  },
);
