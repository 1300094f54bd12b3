import { stm32g474, stm32h735 } from '@mcu/core/devices';
import { fmac, fmacRegisters } from '@mcu/fmac';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Func } from '../src/registers';
import { bareMetal } from './bare-metal';
import { anyFilter, formula, referenceDir, samples, vector } from './formula';

const { X1BUFCFG, X2BUFCFG, YBUFCFG, PARAM, CR, SR, WDATA, RDATA } = fmacRegisters;
const HALF = 0x4000;
/** y[n] = x[n] / 2 */
const halver = { b: [HALF, 0] };

describe('arithmetic', () => {
  it.skipIf(!referenceDir).each([
    ['fir', 508],
    ['iir', 250],
  ])("gives ST's expected %s outputs", (kind, count) => {
    const { b, a, gain, clip, preloadInput, input, expected } = vector(kind);
    const unit = bareMetal();
    unit.run({ b, a, gain, clip });
    expect(expected).toHaveLength(count);
    expect(unit.pump([...preloadInput, ...input])).toEqual(expected);
  });

  it('equals the equation for any filter, history and place in memory', () => {
    const spare = fc.nat(20);
    const order = fc.shuffledSubarray(['x1', 'x2', 'y'], { minLength: 3 });
    fc.assert(
      fc.property(
        anyFilter(),
        samples(30, 90),
        samples(12, 12),
        order,
        spare,
        spare,
        fc.boolean(),
        (filter, input, past, names, x1Spare, ySpare, atTop) => {
          const [p, q] = [filter.b.length, filter.a.length];
          const sizes = { x1: p + x1Spare, x2: p + q, y: q + 1 + ySpare };
          let next = atTop ? 256 - sizes.x1 - sizes.x2 - sizes.y : 0;
          const layout = Object.fromEntries(
            names.map((name) => [name, [(next += sizes[name]) - sizes[name], sizes[name]]]),
          );
          const history = past.slice(0, q);
          const expected = formula({ ...filter, history }, input);
          const unit = bareMetal();
          unit.run({ ...filter, ...layout, history });
          expect(unit.pump(input)).toEqual(expected.outputs);
          expect(unit.port.isSet(SR.SAT)).toBe(expected.saturated);
          expect(unit.mcu.model(fmac).outOfRangeOutputs).toBe(expected.outOfRange);
        },
      ),
    );
  });

  it('pairs b0 with the newest sample', () => {
    const unit = bareMetal();
    unit.run({ b: [200, 400, 600] });
    expect(unit.pump([0, 0, HALF, 0, 0])).toEqual([100, 200, 300]);
  });

  it('adds the feedback, and pairs a1 with the last value loaded into Y', () => {
    const unit = bareMetal();
    unit.run({ b: [0, 0, 0], a: [HALF, 0], history: [1000, 4000] });
    expect(unit.pump([0, 0, 0, 0])).toEqual([2000, 1000]);
  });

  it('feeds truncation back, so a slow low-pass settles below a small input', () => {
    const unit = bareMetal();
    unit.run({ b: [163, 163], a: [32442] });
    expect(unit.pump(Array(1000).fill(800)).at(-1)).toBe(699);
  });

  it('clips with CLIPEN and wraps without, and neither sets SAT', () => {
    for (const [clip, outputs, codes] of [
      [true, [32767, -32768], []],
      [false, [-25536, 25536], ['fmac-output-wrap']],
    ]) {
      const unit = bareMetal();
      unit.run({ ...halver, gain: 2, clip });
      expect(unit.pump([0, 20000, -20000])).toEqual(outputs);
      expect(unit.port.isSet(SR.SAT)).toBe(false);
      expect(unit.codes()).toEqual(codes);
    }
  });

  it('holds -8 in the accumulator, and wraps at +8 with SAT', () => {
    const unit = bareMetal();
    unit.run({ b: Array(16).fill(-32768), clip: true });
    expect(unit.pump(Array(16).fill(HALF))).toEqual([-32768]);
    expect(unit.port.isSet(SR.SAT)).toBe(false);
    expect(unit.pump(Array(16).fill(-HALF)).slice(-2)).toEqual([32767, -32768]);
    expect(unit.port.isSet(SR.SAT)).toBe(true);
    expect(unit.codes()).toEqual(['fmac-accumulator-wrap']);
  });
});

describe('load functions', () => {
  it('store from each base, and clear START after the last write', () => {
    const unit = bareMetal();
    unit.arrange({ x1: [10, 4], x2: [20, 3], y: [30, 4] });
    unit.start(Func.LOAD_X2, 2, 1);
    unit.write([1, 2]);
    expect(unit.port.isSet(PARAM.START)).toBe(true);
    unit.write([-3]);
    expect(unit.port.isSet(PARAM.START)).toBe(false);
    unit.load(Func.LOAD_X1, [4, 5]);
    unit.load(Func.LOAD_Y, [6, 7]);
    const memory = unit.mcu.model(fmac).readMemory();
    expect([10, 11, 20, 21, 22, 30, 31].map((word) => memory[word])).toEqual([
      4, 5, 1, 2, -3, 6, 7,
    ]);
    expect(unit.port.isSet(SR.YEMPTY)).toBe(true);
  });

  it('filter all that was preloaded into X1, and a second load replaces the first', () => {
    const unit = bareMetal();
    unit.arrange();
    unit.load(Func.LOAD_X1, [90, 90]);
    unit.load(Func.LOAD_X1, [2, 4, 6, 8]);
    unit.run(halver);
    expect(unit.pump([10])).toEqual([2, 3, 4, 5]);
  });

  it('leave an IIR without a preload the first Q words of Y as its history', () => {
    const unit = bareMetal();
    unit.arrange();
    unit.load(Func.LOAD_Y, [4000]);
    unit.port.set(CR.RESET, true);
    unit.run({ b: [0, 0], a: [HALF], history: [] });
    expect(unit.pump([0, 0])).toEqual([2000]);
  });
});

describe('flags', () => {
  it.each([0, 1, 2, 3])(
    'follow watermark %i, and accesses still succeed beyond it',
    (watermark) => {
      const threshold = 2 ** watermark;
      const unit = bareMetal();
      unit.arrange({ x1: [100, 12, watermark], y: [200, 12, watermark] });
      for (let free = 11; free >= 0; free--) {
        unit.write([free]);
        expect(unit.port.isSet(SR.X1FULL)).toBe(free < threshold);
      }
      unit.start(Func.FIR, 2);
      unit.settle();
      for (let unread = 10; unread >= 0; unread--) {
        unit.read();
        expect(unit.port.isSet(SR.YEMPTY)).toBe(unread < threshold);
      }
      expect(unit.codes()).toEqual([]);
    },
  );

  it('drop a write to a full X1 with OVFL', () => {
    const unit = bareMetal();
    unit.arrange({ x1: [100, 3] });
    unit.write([2, 4, 6, 8]);
    unit.run({ ...halver, x1: [100, 3] });
    expect(unit.pump([10])).toEqual([2, 3, 5]);
    expect(unit.port.isSet(SR.OVFL)).toBe(true);
    expect(unit.codes()).toEqual(['fmac-overflow']);
  });

  it('give the stale word with UNFL on a read of an empty Y, and keep the pointer', () => {
    const unit = bareMetal();
    unit.run({ ...halver, y: [200, 2] });
    expect(unit.pump([0, 2, 4])).toEqual([1, 2]);
    expect([unit.read(), unit.read()]).toEqual([1, 1]);
    expect(unit.pump([6])).toEqual([3]);
    expect(unit.port.isSet(SR.UNFL)).toBe(true);
    expect(unit.mcu.diagnostics).toMatchObject([{ code: 'fmac-underflow', count: 2 }]);
  });

  it('leave RDATA without sign extension, WDATA at 0, and a peek without effect', () => {
    const { mcu, port, ...unit } = bareMetal();
    unit.run(halver);
    mcu.bus.write16(port.addressOf(WDATA), 0);
    mcu.bus.write16(port.addressOf(WDATA), 0xfffe);
    unit.settle();
    expect(mcu.bus.peek32(port.addressOf(RDATA))).toBe(0xffff);
    expect(port.read(WDATA)).toBe(0);
    expect(mcu.bus.read16(port.addressOf(RDATA))).toBe(0xffff);
    expect(port.read(SR)).toBe(SR.YEMPTY.mask);
  });
});

describe('timing', () => {
  it.each([
    [5, 0, 10],
    [7, 6, 26],
  ])('takes two bus clocks for each product: P = %i, Q = %i', (p, q, cycles) => {
    const { mcu, port, ...unit } = bareMetal(stm32h735);
    mcu.rcc.configure({ cpuHz: 400e6, hclkHz: 200e6 });
    unit.run({ b: Array(p).fill(1), a: Array(q).fill(1), y: [200, 20, 1] });
    unit.write(Array(p).fill(0));
    unit.settle();
    const start = mcu.cycles;
    unit.write([0]);
    mcu.waitUntil('a result', () => !port.isSet(SR.YEMPTY));
    // The wait's last access takes two CPU cycles, and the write may fall between two bus clocks.
    expect(Math.ceil((mcu.cycles - 2 - start) / 2)).toBe(cycles);
  });

  it('stalls while Y is full, and loses nothing', () => {
    const unit = bareMetal();
    unit.run({ ...halver, y: [200, 2] });
    unit.write([0, 2, 4, 6, 8]);
    unit.settle();
    expect(unit.mcu.model(fmac).readMemory().slice(200, 203)).toEqual(Int16Array.of(1, 2, 0));
    expect(unit.pump([])).toEqual([1, 2, 3, 4]);
  });

  it('pauses while its clock is gated, and while START is clear', () => {
    const unit = bareMetal();
    unit.run({ b: [HALF, ...Array(15).fill(0)] });
    unit.write(Array(16).fill(8));
    unit.mcu.rcc.disableClock('FMAC');
    unit.settle();
    unit.mcu.rcc.enableClock('FMAC');
    unit.port.set(PARAM.START, false);
    expect(unit.pump([])).toEqual([]);
    unit.port.set(PARAM.START, true);
    expect(unit.pump([])).toEqual([4]);
  });
});

describe.each([stm32g474, stm32h735])('the interrupt of the $name', (device) => {
  it.each([
    ['RIEN', (unit) => unit.write([1, 1])],
    ['OVFLIEN', (unit) => unit.write(Array(60).fill(0))],
    ['UNFLIEN', (unit) => unit.read()],
  ])('is a level under %s', (enable, provoke) => {
    const unit = bareMetal(device);
    const pending = () => (unit.mcu.nvic.clearPending('FMAC'), unit.mcu.nvic.isPending('FMAC'));
    unit.run({ ...halver, control: CR[enable].mask });
    expect(pending()).toBe(false);
    provoke(unit);
    unit.settle();
    expect(pending()).toBe(true);
    unit.port.set(CR[enable], false);
    expect(pending()).toBe(false);
  });

  it('follows X1FULL under WIEN even while stopped, and SAT under SATIEN', () => {
    const unit = bareMetal(device);
    const pending = () => (unit.mcu.nvic.clearPending('FMAC'), unit.mcu.nvic.isPending('FMAC'));
    unit.arrange({ x1: [100, 9] });
    unit.port.set(CR.WIEN, true);
    expect(pending()).toBe(true);
    unit.write(Array(9).fill(32767));
    expect(pending()).toBe(false);
    unit.run({ b: Array(9).fill(32767), x1: [100, 9], control: CR.SATIEN.mask });
    unit.settle();
    expect(pending()).toBe(true);
  });
});

describe('control', () => {
  it('RESET clears itself, PARAM, SR and the pointers, and keeps the rest', () => {
    const { port, ...unit } = bareMetal();
    unit.run({ ...halver, clip: true });
    unit.read();
    unit.write([2, 4, 6]);
    port.set(CR.RESET, true);
    expect([PARAM, SR, CR].map((register) => port.read(register))).toEqual([0, 1, CR.CLIPEN.mask]);
    expect(port.get(X1BUFCFG.X1_BASE)).toBe(100);
    unit.start(Func.FIR, 2);
    expect(unit.pump([10, 20])).toEqual([10]);
  });

  it('START locks the buffers, the parameters and the DMA enables', () => {
    const { port, ...unit } = bareMetal();
    unit.run(halver);
    const registers = [X1BUFCFG, X2BUFCFG, YBUFCFG, PARAM];
    const before = registers.map((register) => port.read(register));
    for (const register of registers) port.write(register, 0xffffff00);
    port.write(CR, 0xffff);
    expect(registers.map((register) => port.read(register))).toEqual(before);
    expect(port.read(CR)).toBe(0x801f);
    expect(unit.mcu.diagnostics).toMatchObject([{ code: 'fmac-field-locked', count: 5 }]);
  });

  it('X2_BASE swaps coefficient sets while running, safely only while stalled', () => {
    const { port, ...unit } = bareMetal();
    unit.arrange({ x2: [50, 2] });
    unit.load(Func.LOAD_X2, [0, -HALF]);
    unit.run({ ...halver, x2: [0, 2] });
    expect(unit.pump([10, 20])).toEqual([10]);
    port.set(X2BUFCFG.X2_BASE, 50);
    expect(unit.pump([30])).toEqual([-10]);
    expect(unit.codes()).toEqual([]);
    unit.write([1, 2, 3, 4]);
    port.set(X2BUFCFG.X2_BASE, 0);
    expect(unit.codes()).toEqual(['fmac-coefficients-moved']);
  });
});

describe('buffers that share words', () => {
  it("work for a FIR's Y exactly on X1, while each result is read before its slot is written", () => {
    const unit = bareMetal();
    unit.run({ ...halver, x1: [100, 4], y: [100, 4] });
    expect([0, 2, 4, 6, 8, 10, 12, 14, 16].flatMap((sample) => unit.pump([sample]))).toEqual([
      1, 2, 3, 4, 5, 6, 7, 8,
    ]);
    expect(unit.codes()).toEqual([]);
    unit.write([18, 20, 22]);
    unit.settle();
    unit.write([777]);
    expect(unit.read()).toBe(777);
    expect(unit.codes()).toEqual(['fmac-result-overwritten']);
  });

  it('corrupt each other', () => {
    const unit = bareMetal();
    unit.run({ ...halver, x1: [0, 4], x2: [0, 2] });
    expect(unit.pump([1000, 3000])).toEqual(formula({ b: [1000, 3000] }, [1000, 3000]).outputs);
  });
});

describe('diagnostics at START', () => {
  it.each([
    ['fmac-buffer-overlap', /X1 \(words 100 to 119\) overlaps its Y \(words 119 /, { y: [119, 4] }],
    ['fmac-buffer-overlap', /overlaps its Y/, { a: [1], y: [100, 20] }],
    ['fmac-buffer-too-small', /X1_BUF_SIZE to 5 /, { x1: [100, 4, 2] }],
    ['fmac-buffer-too-small', /X2_BUF_SIZE to 3 /, { a: [1], x2: [0, 2] }],
    ['fmac-buffer-too-small', /Y_BUF_SIZE to 9 /, { a: [1], y: [200, 8, 3] }],
    ['fmac-buffer-past-end', /Y \(words 250 to 256\)/, { y: [250, 7] }],
    ['fmac-dma-threshold', /FULL_WM/, { x1: [100, 20, 1], control: CR.DMAWEN.mask }],
    ['fmac-dma-threshold', /EMPTY_WM/, { y: [200, 20, 1], control: CR.DMAREN.mask }],
  ])('%s: %s', (code, message, changes) => {
    const unit = bareMetal();
    unit.run({ ...halver, ...changes });
    expect(unit.mcu.diagnostics).toMatchObject([{ code, message: expect.stringMatching(message) }]);
  });

  it.each([
    [/FUNC 4/, [4, 2]],
    [/P = 1,/, [Func.FIR, 1]],
    [/P = 128/, [Func.FIR, 128]],
    [/P = 65/, [Func.IIR, 65, 1]],
    [/Q = 0/, [Func.IIR, 2, 0]],
    [/Q = 64/, [Func.IIR, 2, 64]],
    [/R = 8/, [Func.FIR, 2, 0, 8]],
    [/P = 0/, [Func.LOAD_X1, 0]],
  ])('parameters out of range produce nothing: %s', (message, parameters) => {
    const unit = bareMetal();
    unit.arrange({ x1: [0, 200] });
    unit.start(...parameters);
    expect(unit.pump(Array(200).fill(1))).toEqual([]);
    expect(unit.mcu.diagnostics).toMatchObject([
      { code: 'fmac-bad-parameter', message: expect.stringMatching(message) },
    ]);
  });
});
