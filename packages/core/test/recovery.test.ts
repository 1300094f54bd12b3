import {
  definePeripheral,
  DmaDriver,
  DmaState,
  HalStatus,
  leaseDma,
  Mcu,
  UsageError,
} from '@mcu/core';
import { stm32f439, stm32g474 } from '@mcu/core/devices';
import { HAL_SYSTICK_Config } from '@mcu/core/st';
import { describe, expect, it } from 'vitest';
import { allDevices, codes, counting, PUMP_DR, pumpChip, register } from './chips';

const copy = { Direction: 'memory-to-memory', PeriphInc: true, MemInc: true };

function copies(mcu, driver) {
  const to = new Uint8Array(40);
  driver.startIT(counting(40), to, 40);
  mcu.advance({ ms: 1 });
  return driver.state === DmaState.READY && to[39] === 39;
}

describe.each([stm32f439, stm32g474])('a DMA lease on the $name', (device) => {
  const first = leaseDma(new Mcu(device), copy).driver.instance;

  it('is given back, with its arrays and its interrupt, when the time limit ends the program', () => {
    const mcu = new Mcu(device);
    const to = new Uint8Array(60_000);
    function main() {
      const lease = leaseDma(mcu, copy);
      try {
        lease.driver.startIT(counting(60_000), to, 60_000);
        mcu.advance({ s: 1 });
      } finally {
        lease.release();
      }
    }
    mcu.run(main, { for: { cycles: 4000 } });
    expect(mcu.cycles).toBe(4000);
    mcu.advance({ ms: 50 });
    expect([to[1], to[2001], mcu.nvic.isEnabled(first), codes(mcu)]).toEqual([1, 0, false, []]);
    expect(() => mcu.bus.peek8(0x60000000)).toThrow(/nothing is mapped/);
    const { driver } = leaseDma(mcu, copy);
    expect([driver.instance, copies(mcu, driver)]).toEqual([first, true]);
  });

  it.each([
    ['a reset', (mcu) => mcu.reset()],
    ['its release', (_, lease) => lease.release()],
  ])('ends with %s: a later release leaves the next holder alone', (_, end) => {
    const mcu = new Mcu(device);
    const old = leaseDma(mcu, copy);
    end(mcu, old);
    const { driver } = leaseDma(mcu, copy);
    old.release();
    expect([driver.instance, copies(mcu, driver)]).toEqual([first, true]);
    expect(leaseDma(mcu, copy).driver.instance).not.toBe(first);
  });

  it('touches no register when it is released after a reset', () => {
    const mcu = new Mcu(device);
    const lease = leaseDma(mcu, copy);
    lease.driver.start(0x20000000, 0x20001000, 1000);
    mcu.reset();
    lease.release();
    expect([lease.driver.state, codes(mcu)]).toEqual([DmaState.RESET, []]);
  });

  it('holds nothing wherever the time limit falls in its set-up or release', () => {
    const mcu = new Mcu(device);
    for (let cycles = 0; cycles < 100; cycles += 2) {
      mcu.run(() => leaseDma(mcu, copy).release(), { for: { cycles } });
      const next = leaseDma(mcu, copy);
      next.release();
      expect([next.driver.instance, mcu.nvic.isEnabled(first)]).toEqual([first, false]);
    }
  });

  it('that fails holds nothing', () => {
    const mcu = new Mcu(device);
    const misfit = { Mode: 'peripheral-flow', FIFOMode: true, MemBurst: 16 };
    expect(() => leaseDma(mcu, { ...copy, ...misfit })).toThrow(/HAL_DMA_Init returned HAL_ERROR/);
    expect(leaseDma(mcu, copy).driver.instance).toBe(first);
  });
});

it("a stream that its half callback aborts reports no completion, as in ST's driver", () => {
  const mcu = new Mcu(stm32f439);
  const { driver } = leaseDma(mcu, copy);
  const log = [];
  driver.callbacks.halfComplete = () => log.push(driver.abort());
  driver.callbacks.complete = () => log.push('complete');
  driver.startIT(0x20000000, 0x20001000, 2);
  mcu.advance({ ms: 1 });
  expect(log).toEqual([HalStatus.OK]);
});

describe('a program', () => {
  it('that resets the chip in no time is a reset loop, even with a time limit', () => {
    const mcu = new Mcu(stm32g474);
    const main = () => mcu.resets.length < 5000 && mcu.reset();
    expect(() => mcu.run(main, { for: { ms: 1 } })).toThrow(/reset 1000 times/);
  });

  it('that a masked interrupt keeps from sleeping reaches its time limit', () => {
    const mcu = new Mcu(stm32g474);
    function main() {
      mcu.nvic.primask = true;
      mcu.nvic.setPending('PendSV');
      for (let turn = 0; turn < 5000; turn++) mcu.waitForInterrupt();
      throw new Error('No time has passed.');
    }
    mcu.run(main, { for: { cycles: 1000 } });
    expect(mcu.cycles).toBe(1000);
  });

  it("ends with its own time limit while it runs another chip's program", () => {
    const [outer, inner] = [new Mcu(stm32g474), new Mcu(stm32f439)];
    outer.run(() => inner.run(() => outer.advance({ s: 1 })), { for: { ms: 2 } });
    expect(outer.time).toBe(0.002);
  });

  it('does not pile up the handlers that it attaches at each start', () => {
    const mcu = new Mcu(stm32g474);
    const calls = [];
    mcu.nvic.setHandler('EXTI0', () => calls.push('vector'));
    mcu.run(() => {
      const detach = mcu.nvic.attach('EXTI0', () => calls.push('attached'));
      if (mcu.resets.length < 3) mcu.reset();
      detach();
      mcu.nvic.enable('EXTI0');
      mcu.nvic.setPending('EXTI0');
    });
    expect(calls).toEqual(['vector']);
  });
});

describe('a reset', () => {
  it.each(allDevices)('keeps the backup registers of the $name, and no others', (device) => {
    const mcu = new Mcu(device);
    const { RTC, TAMP, TIM2 } = device.peripherals;
    const addresses = [TAMP ? TAMP.base + 0x100 : RTC.base + 0x50, TIM2.base];
    for (const address of addresses) mcu.bus.write32(address, 0x32f2);
    mcu.reset();
    expect(addresses.map((address) => mcu.bus.peek32(address))).toEqual([0x32f2, 0]);
  });

  it('drops a SysTick interrupt that a fault holds back', () => {
    const mcu = new Mcu(stm32g474);
    mcu.inject({ kind: 'late-interrupt', target: 'SysTick', for: { ms: 5 } });
    HAL_SYSTICK_Config(mcu, 1000);
    mcu.advance({ ms: 1 });
    mcu.reset();
    mcu.advance({ ms: 10 });
    expect(mcu.nvic.isPending('SysTick')).toBe(false);
  });
});

it('SysTick stands still while a debugger has the core halted', () => {
  const mcu = new Mcu(stm32g474);
  HAL_SYSTICK_Config(mcu, 1_000_000);
  const { fields } = register(mcu, 'SysTick', 'VAL');
  const before = fields().CURRENT;
  mcu.debugHalt({ cycles: 5000 });
  mcu.advance({ cycles: 100 });
  expect(before - fields().CURRENT).toBe(100);
});

it('two faults in one place hold until the later one ends', () => {
  const mcu = new Mcu(stm32g474);
  const { driver } = leaseDma(mcu, copy);
  for (const ms of [7, 2]) mcu.inject({ kind: 'stopped-clock', target: 'DMA1', for: { ms } });
  driver.start(0x20000000, 0x20000100, 4);
  driver.pollForTransfer();
  expect(mcu.time).toBeCloseTo(7e-3, 4);
});

describe('a restore', () => {
  it("keeps a stimulus as far away as it was, at the snapshot's clock too", () => {
    const [fast, mcu] = [new Mcu(stm32g474), new Mcu(stm32g474)];
    fast.rcc.configure({ cpuHz: 160e6 });
    const times = [];
    mcu.after({ ms: 20 }, () => times.push(mcu.time - fast.time));
    mcu.after({ cycles: 160 }, () => times.push(mcu.time - fast.time));
    mcu.restore(fast.snapshot());
    mcu.advance({ ms: 30 });
    expect(times).toEqual([expect.closeTo(1e-6, 9), expect.closeTo(0.02, 9)]);
  });

  it('ends the TypeScript handler that took the snapshot, so that interrupts go on', () => {
    const [original, restored] = [pumpChip(stm32g474), pumpChip(stm32g474)];
    let snapshot;
    original.mcu.nvic.attach('EXTI0', () => {
      original.acknowledge();
      snapshot = original.mcu.snapshot();
    });
    original.interruptEvery(1000);
    original.mcu.advance({ cycles: 1500 });
    let entries = 0;
    restored.mcu.nvic.setHandler('EXTI0', () => [entries++, restored.acknowledge()]);
    restored.mcu.restore(snapshot);
    restored.mcu.advance({ cycles: 3500 });
    expect(entries).toBe(3);
  });

  it('keeps host arrays that share their bytes together', () => {
    const [original, restored] = [new Mcu(stm32g474), new Mcu(stm32g474)];
    const ring = counting(32);
    const views = [ring.subarray(8, 20), counting(4), ring.subarray(0, 12), ring.subarray(16)];
    const addresses = views.map((view) => original.memory.map(view).address);
    restored.restore(original.snapshot());
    for (const mcu of [original, restored]) mcu.memory.write(addresses[0], counting(12, 100));
    expect(views.map(({ length }, at) => restored.memory.read(addresses[at], length))).toEqual(
      views,
    );
    expect(Buffer.compare(restored.snapshot(), original.snapshot())).toBe(0);
  });
});

describe('a wrong argument is refused in words', () => {
  const dma = (mcu) => leaseDma(mcu, copy).driver;
  const model = (create) => new Mcu(stm32g474, [definePeripheral({ type: 'FMAC', create })]);
  const keeping = (value) => model((context) => context.state(() => ({ value }))).snapshot();

  it.each([
    [() => new Mcu(stm32g474, [], null), /options/],
    [() => new Mcu(stm32g474, [], { ram: { name: 'SDRAM', base: 0xc0000000, size: 4 } }), /list/],
    [() => new Mcu(stm32g474, [], { ram: [undefined] }), /list/],
    [() => new Mcu(stm32g474, [], { hseHz: '8000000' }), /hseHz/],
    [() => new Mcu(stm32g474, [], { onDiagnostic: true }), /onDiagnostic/],
    [(mcu) => mcu.model(), /peripheral such as/],
    [(mcu) => mcu.model('HASH'), /peripheral such as/],
    [(mcu) => mcu.run(() => 0, { ms: 5 }), /\{ for: /],
    [(mcu) => mcu.run(() => 0, 5), /\{ for: /],
    [(mcu) => mcu.waitUntil(() => true), /condition/],
    [(mcu) => mcu.waitUntil('it', () => false, 100), /duration/],
    [(mcu) => mcu.waitUntil('it', () => false, 0), /duration/],
    [(mcu) => mcu.after({ ms: 1 }), /stimulus/],
    [(mcu) => mcu.trace({ kinds: ['dma'] }), /listener/],
    [(mcu) => mcu.trace(() => 0, { kinds: 'dma' }), /lists/],
    [(mcu) => mcu.trace(() => 0, { sources: 'DMA1' }), /lists/],
    [(mcu) => mcu.inject(), /fault/],
    [(mcu) => mcu.inject({ kind: 'dma-stall', for: 0 }), /duration/],
    [(mcu) => mcu.restore(new DataView(new ArrayBuffer(40))), /not a snapshot/],
    [(mcu) => mcu.memory.alloc('uint8', 4), /Uint8Array/],
    [(mcu) => mcu.memory.alloc(Array, 4), /Uint8Array/],
    [(mcu) => mcu.rcc.configure(), /cpuHz/],
    [(mcu) => mcu.rcc.configure(170e6), /cpuHz/],
    [(mcu) => mcu.rcc.configure({ cpuHz: 32000, source: 'LSI' }), /HSI or HSE/],
    [(mcu) => mcu.nvic.setHandler('EXTI0', 'onEdge'), /handler/],
    [(mcu) => mcu.nvic.attach('EXTI0'), /handler/],
    [() => new DmaDriver('DMA1_Channel1'), /takes an Mcu/],
    [() => leaseDma(copy), /takes an Mcu/],
    [(mcu) => leaseDma(mcu), /settings/],
    [(mcu) => dma(mcu).pollForTransfer(100), /level/],
    [(mcu) => dma(mcu).configMuxSync(), /settings/],
    [(mcu) => dma(mcu).multiBufferStart(PUMP_DR, 0x20000000, undefined, 4), /second buffer/],
    [() => model(({ clock }) => clock.alarm('due', () => 0).after(undefined)), /NaN/],
    [() => model((context) => context.externalClock('pin').setHz(-1)), /-1 Hz/],
    [() => model(({ clock }) => clock.skip(10)), /quietCycles/],
    [() => keeping(null), /cannot hold "value"/],
    [() => keeping(1n), /cannot hold "value"/],
    [() => keeping(new Map()), /cannot hold "value"/],
    [() => keeping(new Float32Array(1)), /cannot hold "value"/],
  ])('%s', (call, words) => {
    const attempt = () => call(new Mcu(stm32g474));
    expect(attempt).toThrow(UsageError);
    expect(attempt).toThrow(words);
  });

  it('and a DMA callback that is no function gives HAL_ERROR', () => {
    expect(dma(new Mcu(stm32g474)).registerCallback('complete', 'done')).toBe(HalStatus.ERROR);
  });
});
