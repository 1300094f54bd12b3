import { describe, expect, test } from 'vitest';
import { buildFirmware } from '../src/build';
import { engines, runOnQemu, runOnSimulator } from '../src/run';

const PROGRAMS = ['library', 'dsp', 'exceptions', 'faults', 'mpu', 'scheduler'];

describe.each([
  ['stm32g474', 'mps2-an386', ['exceptions', 'faults', 'mpu']],
  ['stm32h735', 'mps2-an500', ['library', 'dsp', 'scheduler']],
])("the %s prints what QEMU's %s prints", (chip, board, whollyTranslated) => {
  describe.each(['-O0', '-O2', '-Os'])('at %s', (optimize) => {
    test.each(PROGRAMS)('%s.c', async (program) => {
      const build = (target) =>
        buildFirmware({
          sources: [`programs/${program}.c`],
          target,
          optimize,
          libc: 'semihosting',
        });
      const reference = runOnQemu(build(board), board);
      const elf = build(chip);
      const expected = await reference;
      expect(expected.output).toMatch(/\ndone\n$/);
      expect(expected.output).not.toContain('preempted seldom');

      // Translating all of newlib takes long, so only one build of each program gets that.
      const wholly = optimize === '-O2' && whollyTranslated.includes(program);
      const { interpreter, jit, eager } = engines;
      const runs = [interpreter, jit, ...(wholly ? [eager] : [])].map((options) =>
        runOnSimulator(elf, chip, options),
      );
      for (const { outcome, mcu, cpu } of runs) {
        expect(outcome).toEqual(expected);
        expect([mcu.cycles, cpu.instructions]).toEqual([
          runs[0].mcu.cycles,
          runs[0].cpu.instructions,
        ]);
      }
    });
  });
});

test("newlib's own start-up code finds its heap and its arguments by semihosting", () => {
  const sources = ['programs/newlib-start.c'];
  const flags = ['-l:rdimon-crt0.o'];
  const elf = buildFirmware({ sources, flags, target: 'stm32f756', libc: 'semihosting' });
  const { outcome, mcu } = runOnSimulator(elf, 'stm32f756', {});
  expect(outcome).toEqual({
    output: 'arguments 0, heap 1\nclock 5, time 0\nfile 0, input -1\n',
    status: 3,
  });
  expect(mcu.diagnostics.map(({ code }) => code)).toEqual(['semihosting-refused']);
});
