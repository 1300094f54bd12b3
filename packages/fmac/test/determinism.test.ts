import { DmaDriver, Mcu, McuError } from '@mcu/core';
import { stm32g474, stm32h735 } from '@mcu/core/devices';
import { fmac, FmacAccess, FmacDriver, fmacRegisters } from '@mcu/fmac';
import * as st from '@mcu/fmac/st';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { Datapath } from '../src/model/datapath';
import { bareMetal } from './bare-metal';
import { anyFilter, formula, fromRest, noise } from './formula';
import { configOf, ok, rig } from './rig';

const { DMA } = FmacAccess;
const same = (a, b) => Buffer.compare(a, b) === 0;
const biquad = {
  b: Int16Array.of(2000, 4100, 1900),
  a: Int16Array.of(18000, -7000),
  gain: 1,
  clip: true,
};

const job = fc.record({
  filter: anyFilter(),
  length: fc.integer({ min: 200, max: 700 }),
  x1Spare: fc.constantFrom(0, 0, 1, 2, 30),
  ySpare: fc.constantFrom(0, 0, 1, 2, 30),
  outputOnDma2: fc.boolean(),
  dmaIn: fc.record({
    Priority: fc.nat(3),
    FIFOMode: fc.boolean(),
    Mode: fc.constantFrom('normal', 'circular'),
  }),
  dmaOut: fc.record({
    Priority: fc.nat(3),
    FIFOMode: fc.boolean(),
    FIFOThreshold: fc.constantFrom(4, 12, 16),
    Mode: fc.constantFrom('normal', 'circular'),
  }),
  halfSpeedBus: fc.boolean(),
  pauses: fc.array(fc.noBias(fc.integer({ min: 1, max: 9000 })), { minLength: 2, maxLength: 3 }),
});

function begin(
  device,
  bursts,
  { filter, length, x1Spare, ySpare, outputOnDma2, dmaIn, dmaOut, halfSpeedBus },
) {
  const bench = rig({ device, chip: { bursts }, dmaIn, dmaOut });
  const { mcu, driver, on } = bench;
  if (halfSpeedBus && device === stm32h735) mcu.rcc.configure({ cpuHz: 400e6, hclkHz: 200e6 });
  if (outputOnDma2) {
    const name = driver.hdmaOut.instance.replace('DMA1', 'DMA2');
    ok(driver.hdmaOut.deInit());
    mcu.rcc.enableClock('DMA2');
    driver.hdmaOut = new DmaDriver(mcu, name, { init: driver.hdmaOut.Init });
    ok(driver.hdmaOut.init());
    mcu.nvic.attach(name, () => driver.hdmaOut.irqHandler());
  }
  const times = [];
  for (const name of ['halfGetData', 'getData', 'halfOutputDataReady', 'outputDataReady']) {
    on[name] = () => times.push([name, mcu.cycles]);
  }
  const [input, output] = [
    mcu.memory.alloc(Int16Array, length),
    mcu.memory.alloc(Int16Array, length),
  ];
  input.set(noise(length));
  const sizes = {
    InputBufferSize: filter.b.length + x1Spare,
    OutputBaseAddress: 150,
    OutputBufferSize: filter.a.length + 1 + ySpare,
  };
  ok(driver.filterConfig(configOf(filter, { InputAccess: DMA, OutputAccess: DMA, ...sizes })));
  ok(driver.filterStart(output));
  ok(driver.appendFilterData(input));
  return { mcu, times, output };
}

describe.each([stm32g474, stm32h735])('on the $name', (device) => {
  it('bursts change no result, flag, time or diagnostic', () => {
    const streamed = vi.spyOn(Datapath.prototype, 'stream');
    let runsWithBursts = 0;
    fc.assert(
      fc.property(job, (settings) => {
        streamed.mockClear();
        const [fast, slow] = [true, false].map((bursts) => begin(device, bursts, settings));
        for (const cycles of settings.pauses) {
          for (const { mcu } of [fast, slow]) mcu.advance({ cycles });
          expect(fast.times).toEqual(slow.times);
          expect(fast.mcu.diagnostics).toEqual(slow.mcu.diagnostics);
          expect(same(fast.mcu.snapshot(), slow.mcu.snapshot())).toBe(true);
        }
        if (streamed.mock.calls.length > 0) runsWithBursts++;
      }),
      { numRuns: 30 },
    );
    streamed.mockRestore();
    expect(runsWithBursts).toBeGreaterThan(10);
  });

  it('a snapshot in mid-transfer runs on identically on a fresh chip', () => {
    fc.assert(
      fc.property(job, (settings) => {
        const { mcu } = begin(device, true, settings);
        // Handlers are not part of a snapshot.
        mcu.nvic.primask = true;
        mcu.advance({ cycles: settings.pauses[0] });
        const other = new Mcu(device, [fmac]);
        other.restore(mcu.snapshot());
        for (const chip of [mcu, other]) chip.advance({ cycles: 20000 });
        expect(same(other.snapshot(), mcu.snapshot())).toBe(true);
      }),
      { numRuns: 8 },
    );
  });

  it('a snapshot in mid-load holds the place in the coefficients', () => {
    const [first, second] = [bareMetal(device), bareMetal(device)];
    first.arrange();
    first.start(st.FMAC_FUNC_LOAD_X2 >> 24, 3);
    first.write([1000, 2000]);
    second.mcu.restore(first.mcu.snapshot());
    second.write([3000]);
    second.start(st.FMAC_FUNC_CONVO_FIR >> 24, 3);
    expect(second.pump(noise(9))).toEqual(formula({ b: [1000, 2000, 3000] }, noise(9)).outputs);
  });

  const expectResetRecovers = (mcu) => {
    mcu.reset();
    expect([...new FmacDriver(mcu).filter(biquad, noise(20))]).toEqual(fromRest(biquad, noise(20)));
  };

  it('random register writes never crash or hang it, and a reset brings it back', () => {
    const byte = fc.oneof(fc.nat(9), fc.nat(255));
    const word = fc
      .tuple(byte, byte, fc.nat(8), fc.constantFrom(0, 3, 0x81, 0x82, 0x83, 0x88, 0x89, 0xff))
      .map((bytes) => Buffer.from(bytes).readUInt32LE());
    const access = fc.tuple(fc.constantFrom(...Object.values(fmacRegisters)), word, fc.nat(12));
    fc.assert(
      fc.property(fc.array(access, { minLength: 20, maxLength: 60 }), (accesses) => {
        const { mcu, port } = bareMetal(device);
        for (const [register, value, samples] of accesses) {
          port.write(register, value);
          for (let n = 0; n < samples; n++) port.write(fmacRegisters.WDATA, value + n);
          mcu.advance({ cycles: value & 0xff });
          port.read(register);
        }
        expectResetRecovers(mcu);
      }),
      { numRuns: 40 },
    );
  });

  it('random driver calls throw nothing but McuError, and a reset brings it back', () => {
    const buffer = fc.option(fc.nat(40).map((length) => noise(length)));
    const config = fc
      .tuple(anyFilter(), fc.nat(3), fc.nat(3), fc.nat(255), fc.nat(30))
      .map(([filter, InputAccess, OutputAccess, InputBaseAddress, OutputBufferSize]) =>
        configOf(filter, { InputAccess, OutputAccess, InputBaseAddress, OutputBufferSize }),
      );
    const call = fc.oneof(
      fc.tuple(fc.constantFrom('init', 'deInit', 'filterStop', 'irqHandler')),
      fc.tuple(fc.constantFrom('filterConfig', 'filterConfigDMA'), config),
      fc.tuple(
        fc.constantFrom('filterPreload', 'filterPreloadDMA'),
        buffer,
        fc.nat(9),
        buffer,
        fc.nat(9),
      ),
      {
        weight: 3,
        arbitrary: fc.tuple(
          fc.constantFrom('filterStart', 'appendFilterData', 'configFilterOutputBuffer'),
          buffer,
        ),
      },
      fc.tuple(fc.constant('pollFilterData'), fc.nat(3)),
      fc.tuple(
        fc.constantFrom(
          'filter',
          'filterConfig',
          'filterStart',
          'registerCallback',
          'pollFilterData',
        ),
        fc.jsonValue({ maxDepth: 1 }),
        fc.jsonValue({ maxDepth: 1 }),
      ),
    );
    fc.assert(
      fc.property(fc.array(call, { minLength: 15, maxLength: 40 }), (calls) => {
        const { mcu, driver, on } = rig({ device });
        on.getData = on.outputDataReady = on.error = () => st.__HAL_FMAC_DISABLE_IT(driver, 0x1f);
        for (const [method, ...args] of calls) {
          try {
            driver[method](...args);
            mcu.advance({ cycles: 100 });
          } catch (error) {
            if (!(error instanceof McuError)) throw error;
          }
        }
        expectResetRecovers(mcu);
      }),
      { numRuns: 40 },
    );
  });
});
