import { stm32h735 } from '@mcu/core/devices';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { assemble, boot } from './firmware';

// The interpreter's arithmetic is held to an exact reference in float.test.ts.

const CASES = 300;
const [OPERANDS, RESULTS] = [0x24000000, 0x24004000];
const ARITHMETIC = ['vadd', 'vsub', 'vmul', 'vnmul', 'vdiv', 'vmla', 'vnmla', 'vfma', 'vfnms'];

/** Numbers with few bits set make exact results and ties, which random bits never do. */
function numbers(precision, largestExponent) {
  const place = fc.nat(precision - 1).map((bit) => 2 ** -bit);
  const sparse = fc.array(place, { maxLength: 2 }).map((bits) => bits.reduce((a, b) => a + b, 1));
  const dense = fc.nat().map((bits) => 1 + Math.abs(Math.sin(bits)));
  const exponent = fc.oneof(
    { weight: 6, arbitrary: fc.integer({ min: -2, max: 2 }) },
    { weight: 2, arbitrary: fc.constantFrom(-precision, 1 - precision, -2 * precision, precision) },
    fc.integer({ min: -largestExponent - precision, max: largestExponent }),
  );
  const finite = fc
    .tuple(fc.constantFrom(1, -1), fc.oneof(sparse, dense), exponent)
    .map(([sign, significand, power]) => sign * significand * 2 ** power);
  return fc.noBias(
    fc.oneof({ weight: 20, arbitrary: finite }, fc.constantFrom(0, -0, Infinity, NaN)),
  );
}

test.each([
  ['f32', 's', Float32Array, numbers(24, 127)],
  ['f64', 'd', Float64Array, numbers(53, 1023)],
])(
  'translated %s arithmetic leaves the results and flags of the interpreter',
  (type, x, Numbers, number) => {
    const operations = [
      ...ARITHMETIC.map((name) => `${name}.${type} ${x}2, ${x}0, ${x}1`),
      ...[
        `vsqrt.${type} ${x}2, ${x}0`,
        `vcvt.s32.${type} s4, ${x}0`,
        `vrinta.${type} ${x}2, ${x}0`,
      ],
    ];
    const steps = operations.map(
      (operation) => `vldm r0, {${x}0-${x}2}; vmsr fpscr, r4; ${operation}
      vmrs r3, fpscr; vstm r1!, {s2-s5}; stm r1!, {r3}`,
    );
    const image = assemble(`function main; enable_fpu; ldr r0, =${OPERANDS}; ldr r1, =${RESULTS}
    movw r2, #${CASES}; 1: ${steps.join('\n')}
    adds r0, #${3 * Numbers.BYTES_PER_ELEMENT}; subs r2, #1; bne 1b; exit`);
    const operands = fc.array(number, { minLength: 3 * CASES, maxLength: 3 * CASES });

    // Nothing set, IXC set, and the same with flush-to-zero.
    for (const fpscr of [0, 0x10, 0x1000000, 0x1000010]) {
      const property = fc.property(operands, (values) => {
        const [expected, actual] = ['interpreter', 'jit'].map((engine) => {
          const { mcu, cpu, finish } = boot(image, { engine, translateAfter: 1 }, stm32h735);
          mcu.memory.write(OPERANDS, Numbers.from(values));
          cpu.writeRegister('r4', fpscr);
          finish();
          const results = mcu.memory.read(RESULTS, 20 * CASES * operations.length);
          return { cpu, results: new Uint32Array(results.buffer) };
        });
        expect(actual.results.findIndex((word, index) => word !== expected.results[index])).toBe(
          -1,
        );
        expect(actual.cpu.statistics.translatedInstructions).toBeGreaterThan(20 * CASES);
      });
      fc.assert(property, { numRuns: Number(process.env.MCU_RUNS ?? 3), endOnFailure: true });
    }
  },
);
