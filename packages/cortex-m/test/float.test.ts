import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FloatUnit, Rounding } from '../src/float';
import * as exact from '../src/float/exact';
import { DOUBLE, SINGLE } from '../src/float/format';
import { AHP, DN, DZC, FZ, IDC, IOC, IXC, OFC, UFC } from '../src/float/status';

const buffer = new ArrayBuffer(136);
const unit = new FloatUnit(buffer, 0, 128);
const fpscr = new Int32Array(buffer, 128, 1);
const mode = (rounding) => rounding << 22;

/** Runs an operation with registers 0 to 2 loaded. Gives register 0 and the flags. */
function run(operations, controls, operands, operate) {
  operands.forEach((bits, index) => operations.setBits(index, BigInt(bits)));
  fpscr[0] = controls;
  const result = operate(operations);
  return [result ?? operations.bits(0), fpscr[0] & 0xff];
}

const add = (f) => f.add(0, 1, 2);
const subtract = (f) => f.subtract(0, 1, 2);
const multiply = (f) => f.multiply(0, 1, 2);
const divide = (f) => f.divide(0, 1, 2);
const root = (f) => f.squareRoot(0, 1);
const fused = (f) => f.fusedMultiplyAdd(0, 1, 2, false, false);
const chained = (f) => f.multiplyAccumulate(0, 1, 2, false, false);
const max = (f) => f.maxNumber(0, 1, 2);
const toHalf = (f) => f.toHalf(1);

describe('in single precision', () => {
  const [one, three, half, largest] = [0x3f800000, 0x40400000, 0x3f000000, 0x7f7fffff];
  const [infinity, quiet, signalling, minNormal] = [0x7f800000, 0x7fc00001, 0xff800002, 0x800000];
  const [up, down, zero] = [Rounding.Up, Rounding.Down, Rounding.Zero].map(mode);

  // prettier-ignore
  test.each([
    ['1/3 rounds to nearest', divide, 0, [0, one, three], 0x3eaaaaab, IXC],
    ['1/3 rounds down on request', divide, down, [0, one, three], 0x3eaaaaaa, IXC],
    ['a tie goes to the even neighbour', add, 0, [0, one, 0x33800000], one, IXC],
    ['the least addend moves a sum that rounds up', add, up, [0, one, 1], one + 1, IXC],
    ['x - x is -0 when rounding down', subtract, down, [0, one, one], 0x80000000, 0],
    ['overflow gives infinity', add, 0, [0, largest, largest], infinity, OFC | IXC],
    ['overflow towards zero gives the largest number', add, zero, [0, largest, largest], largest, OFC | IXC],
    ['an exact denormal is no underflow', multiply, 0, [0, minNormal, half], 0x400000, 0],
    ['tininess is detected before rounding', multiply, 0, [0, minNormal, one - 1], minNormal, UFC | IXC],
    ['a flushed result underflows but is not inexact', multiply, FZ, [0, minNormal, half], 0, UFC],
    ['a flushed operand sets IDC', add, FZ, [0, one, 1], one, IDC],
    ['division by zero gives infinity', divide, 0, [0, one, 0], infinity, DZC],
    ['the root of a negative number is the default NaN', root, 0, [0, 0xbf800000], 0x7fc00000, IOC],
    ['a signalling NaN outranks a quiet one', add, 0, [0, quiet, signalling], 0xffc00002, IOC],
    ['default-NaN mode drops the payload', add, DN, [0, quiet, one], 0x7fc00000, 0],
    ['0 * infinity is invalid even with a NaN to add', fused, 0, [quiet, 0, infinity], 0x7fc00000, IOC],
    ['a fused product is not rounded', fused, 0, [0xbf800002, one + 1, one + 1], 0x28800000, 0],
    ['a chained product is', chained, 0, [0xbf800002, one + 1, one + 1], 0, IXC],
    ['VMAXNM prefers a number to a quiet NaN', max, 0, [0, quiet, three], three, 0],
    ['VMAXNM puts +0 above -0', max, 0, [0, 0x80000000, 0], 0, 0],
    ['65520 overflows half precision', toHalf, 0, [0, 0x477ff000], 0x7c00, OFC | IXC],
    ['65536 fits the alternative half precision', toHalf, AHP, [0, 0x47800000], 0x7c00, 0],
    ['that format saturates infinity', toHalf, AHP, [0, infinity], 0x7fff, IOC],
  ])('%s', (_, operate, controls, operands, bits, flags) => {
    const [result, raised] = run(unit.single, controls, operands, operate);
    expect([Number(result), raised]).toEqual([bits, flags]);
  });

  test('conversion to an integer rounds in five ways, and saturates', () => {
    const convert = (bits, rounding, unsigned = false) =>
      run(unit.single, 0, [0, bits], (f) => f.toFixed(1, 32, 0, unsigned, rounding));
    const minusTwoAndAHalf = 0xc0200000;
    const results = Object.values(Rounding).map((way) => convert(minusTwoAndAHalf, way));
    expect(results).toEqual([-2, -2, -3, -2, -3].map((value) => [value, IXC]));
    expect(convert(minusTwoAndAHalf, Rounding.Zero, true)).toEqual([0, IOC]);
    expect(convert(0x4f000000, Rounding.Zero)).toEqual([0x7fffffff, IOC]);
    expect(convert(quiet, Rounding.Zero)).toEqual([0, IOC]);
  });

  test('every half-precision number survives the way there and back', () => {
    const changed = [];
    for (let bits = 0; bits < 0x10000; bits += bits % 1024 === 40 ? 900 : 1) {
      const [back, flags] = run(unit.single, AHP, [], (f) => (f.fromHalf(1, bits), f.toHalf(1)));
      if (back !== bits || flags !== 0) changed.push(bits);
    }
    expect(changed).toEqual([]);
  });
});

describe.each([
  ['single', SINGLE, 8, Math.fround, new Float32Array(buffer, 0, 3)],
  ['double', DOUBLE, 11, Number, new Float64Array(buffer, 0, 3)],
])('%s precision', (name, format, exponentBits, narrow, values) => {
  const operations = unit[name];
  const top = 2 ** exponentBits - 1;
  const bias = top >> 1;
  const width = BigInt(format.fractionBits);
  const landmarks = [bias, bias, bias, 0, top, bias >> 1, bias + (bias >> 1), bias + Number(width)];
  const operand = fc
    .tuple(
      fc.boolean(),
      fc.constantFrom(...landmarks),
      fc.integer({ min: -2, max: 2 }),
      fc.bigInt(0n, (1n << width) - 1n),
      fc.constantFrom(0n, 0n, width / 2n, width / 2n + 1n, width - 2n, width),
    )
    .map(([negative, landmark, offset, fraction, cut]) => {
      const exponent = BigInt(Math.min(Math.max(landmark + offset, 0), top));
      return format.signed(negative, (exponent << width) | ((fraction >> cut) << cut));
    });
  const operands = fc.tuple(operand, operand, operand);
  const valueOf = (bits) => (operations.setBits(0, bits), values[0]);
  const options = { numRuns: 4000 };

  test("the exact arithmetic rounds to nearest as the host's does", () => {
    const check = ([, a, b]) => {
      const [x, y, status] = [valueOf(a), valueOf(b), Int32Array.of(0)];
      return (
        Object.is(valueOf(exact.add(format, a, b, false, status)), narrow(x + y)) &&
        Object.is(valueOf(exact.multiply(format, a, b, status)), narrow(x * y)) &&
        Object.is(valueOf(exact.divide(format, a, b, status)), narrow(x / y)) &&
        Object.is(valueOf(exact.squareRoot(format, a, status)), narrow(Math.sqrt(x)))
      );
    };
    fc.assert(fc.property(operands, check), options);
  });

  test("the host's arithmetic gives the exact bits and flags wherever it is used", () => {
    const check = ([c, a, b], controls, cancel) => {
      if (cancel) c = exact.multiply(format, a, b, Int32Array.of(0)) ^ format.signBit;
      return [
        [add, (s) => exact.add(format, a, b, false, s)],
        [subtract, (s) => exact.add(format, a, b, true, s)],
        [multiply, (s) => exact.multiply(format, a, b, s)],
        [divide, (s) => exact.divide(format, a, b, s)],
        [root, (s) => exact.squareRoot(format, a, s)],
        [fused, (s) => exact.fusedMultiplyAdd(format, c, a, b, s)],
        [chained, (s) => exact.add(format, c, exact.multiply(format, a, b, s), false, s)],
        [max, (s) => exact.extremum(format, a, b, true, s)],
      ].every(([operate, reference]) => {
        const status = Int32Array.of(controls);
        const [bits, flags] = run(operations, controls, [c, a, b], operate);
        return bits === reference(status) && flags === (status[0] & 0xff);
      });
    };
    fc.assert(fc.property(operands, fc.constantFrom(0, 0, IXC, FZ), fc.boolean(), check), options);
  });
});
