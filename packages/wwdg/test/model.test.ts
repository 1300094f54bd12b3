import { stm32f439, stm32f756, stm32g474, stm32h735, stm32l4a6 } from '@mcu/core/devices';
import { describe, expect, it } from 'vitest';
import { chip, devices } from './chip';

describe.each(devices)('on the $name', (device) => {
  it('CR and CFR reset to 0x7F, and SR to 0', () => {
    const { enable, registers, CR, CFR, SR } = chip(device);
    enable();
    expect([CR, CFR, SR].map((register) => registers.read(register))).toEqual([0x7f, 0x7f, 0]);
  });

  it('CFR has W, EWI and the family’s WDGTB, and nothing else', () => {
    const { enable, registers, CFR } = chip(device);
    enable();
    registers.write(CFR, 0xffffffff);
    expect(registers.read(CFR)).toBe([stm32g474, stm32h735].includes(device) ? 0x3a7f : 0x3ff);
  });

  it('only a reset clears WDGA and EWI', () => {
    const { mcu, enable, start, registers, CR, CFR } = chip(device);
    enable();
    start({ ewi: true });
    registers.write(CR, 0x7f);
    registers.write(CFR, 0x7f);
    expect([registers.read(CR), registers.read(CFR)]).toEqual([0xff, 0x27f]);
    mcu.reset();
    enable();
    expect([registers.read(CR), registers.read(CFR)]).toEqual([0x7f, 0x7f]);
  });

  it('a timeout restarts the program, keeps RAM, resets the peripherals and sets RCC’s flag', () => {
    const { mcu, enable, start, registers, codes } = chip(device);
    const boots = [];
    mcu.run(() => {
      const flags = mcu.rcc.resetFlags();
      boots.push([
        flags.includes('wwdg'),
        mcu.bus.read32(0x20000000) === 0xc0ffee,
        mcu.rcc.isClockEnabled(registers.name),
      ]);
      if (flags.includes('wwdg')) return;
      mcu.bus.write32(0x20000000, 0xc0ffee);
      enable();
      start();
      for (;;) mcu.delay(1);
    });
    expect(boots).toEqual([
      [false, false, false],
      [true, true, false],
    ]);
    expect(mcu.resets.map(({ cause }) => cause)).toEqual(['wwdg']);
    expect(codes()).toEqual(['wwdg-timeout']);
    mcu.rcc.clearResetFlags();
    expect(mcu.rcc.resetFlags()).toEqual([]);
  });

  it.each([true, false])('a halted core stops the counter only if it is frozen: %s', (frozen) => {
    const { mcu, enable, start, waitForReset, registers } = chip(device);
    const [name, bit] = device.peripherals[registers.name].debugFreeze;
    const { address } = mcu.inspect('DBGMCU').find((register) => register.name === name);
    mcu.bus.write32(address, +frozen << bit);
    const origin = enable();
    start();
    mcu.debugHalt({ cycles: 100_000 });
    expect(waitForReset() - origin).toBe(64 * 4096 + (frozen ? 100_000 : 0));
  });

  it('without its clock, writes are lost', () => {
    const { mcu, start, codes } = chip(device);
    start();
    mcu.advance({ s: 1 });
    expect([mcu.resets, codes()]).toEqual([[], ['clock-disabled']]);
  });
});

describe('the counter', () => {
  it('runs while the watchdog is off, and wraps from 0 to 0x7F', () => {
    const { mcu, enable, advanceTo, registers, CR } = chip();
    const origin = enable();
    for (const [steps, value] of [
      [1, 0x7e],
      [64, 0x3f],
      [127, 0],
      [128, 0x7f],
      [128e9 + 5, 0x7a],
    ]) {
      advanceTo(origin + steps * 4096 - 2);
      expect([registers.read(CR), registers.read(CR)]).toEqual([(value + 1) % 128, value]);
    }
    expect(mcu.resets).toEqual([]);
  });

  it('is not restarted in its step by a reload', () => {
    const { enable, advanceTo, start, waitForReset } = chip();
    const origin = enable();
    advanceTo(origin + 3000);
    start({ counter: 0x42 });
    expect(waitForReset()).toBe(origin + 3 * 4096);
  });

  it('keeps its value when WDGTB changes, and goes on at the new rate', () => {
    const { enable, advanceTo, start, waitForReset, registers, CFR } = chip();
    const origin = enable();
    start({ counter: 0x4f });
    advanceTo(origin + 10 * 4096 + 100);
    registers.set(CFR.WDGTB, 2);
    expect(waitForReset()).toBe(origin + 12 * 4096 + 5 * 4 * 4096);
  });

  it('follows a change of the bus clock from that moment on', () => {
    const { mcu, enable, advanceTo, start, waitForReset } = chip();
    const origin = enable();
    start();
    advanceTo(origin + 32 * 4096 - 2);
    mcu.rcc.setField('CFGR.PPRE1', 0b101);
    expect(Math.abs(waitForReset() - origin - (32 + 32 * 4) * 4096)).toBeLessThan(4);
  });

  it('stands still while RCC gates it, on the chips that can', () => {
    const { mcu, enable, start, waitForReset } = chip(stm32f439);
    const origin = enable();
    start();
    mcu.rcc.disableClock('WWDG');
    const stopped = mcu.cycles - 2;
    mcu.advance({ s: 5 });
    const pause = enable() - stopped;
    expect(waitForReset()).toBe(origin + pause + 64 * 4096);
  });

  it('is stopped by the F4’s peripheral reset', () => {
    const { mcu, enable, start } = chip(stm32f439);
    enable();
    start();
    mcu.rcc.forceReset('WWDG');
    mcu.rcc.releaseReset('WWDG');
    mcu.advance({ s: 1 });
    expect(mcu.resets).toEqual([]);
  });

  it('counts PCLK3 on the H7, not PCLK1', () => {
    const { mcu, enable, start, waitForReset } = chip(stm32h735);
    mcu.rcc.configure({ cpuHz: 400e6, pclk1Hz: 100e6, pclk3Hz: 25e6 });
    enable();
    const started = start();
    expect((waitForReset() - started) / 400e6).toBeCloseTo((64 * 4096) / 25e6, 6);
  });

  it('leaves nothing queued while the watchdog is off, so an endless wait is recognised', () => {
    const { mcu, enable, registers, CFR } = chip();
    enable();
    registers.set(CFR.EWI, true);
    expect(() => mcu.waitUntil('nothing', () => false)).toThrow(/nothing is left/);
  });

  it('can be polled for a value', () => {
    const { mcu, enable, registers, CR } = chip();
    const origin = enable();
    registers.waitFor(CR.T, 0x50);
    expect(mcu.cycles - 2).toBe(origin + 47 * 4096);
  });
});

describe('a write to CR', () => {
  it('with bit 6 clear resets at once, if the watchdog is on or the write starts it', () => {
    const { mcu, enable, start, registers, CR, codes } = chip();
    enable();
    registers.write(CR, 0x3f);
    expect(mcu.resets).toHaveLength(0);
    registers.write(CR, 0x80 | 0x3f);
    expect(mcu.resets).toHaveLength(1);
    enable();
    start();
    registers.write(CR, 0x3f);
    expect([mcu.resets.length, codes()]).toEqual([2, ['wwdg-forced-reset']]);
  });

  it('is judged by the running counter, not by the value that it writes', () => {
    const { mcu, enable, start, registers, CR } = chip();
    enable();
    start({ counter: 0x60, window: 0x50 });
    registers.write(CR, 0x45);
    expect(mcu.resets).toHaveLength(1);
  });

  it('is always fatal with W below 0x40', () => {
    const { mcu, enable, start, advanceTo, registers, CR } = chip();
    const origin = enable();
    start({ window: 0x3f });
    advanceTo(origin + 64 * 4096 - 1);
    registers.write(CR, 0x7f);
    expect(mcu.diagnostics).toMatchObject([
      { code: 'wwdg-early-refresh', message: expect.stringContaining('never opens') },
    ]);
  });

  it('works as a half-word', () => {
    const { mcu, enable, registers, CR } = chip();
    enable();
    mcu.bus.write16(registers.addressOf(CR), 0xd5);
    expect(mcu.bus.read16(registers.addressOf(CR))).toBe(0xd5);
  });
});

it('a write to CFR never resets, even if it puts W below T', () => {
  const { mcu, enable, start, registers, CFR } = chip();
  enable();
  start();
  registers.write(CFR, 0x41);
  expect(mcu.resets).toEqual([]);
});

describe('EWIF', () => {
  it('is set when T reaches 0x40, even with EWI and WDGA clear', () => {
    const { mcu, enable, registers, SR } = chip();
    const origin = enable();
    registers.waitFor(SR.EWIF, true);
    expect(mcu.cycles - 2).toBe(origin + 63 * 4096);
    expect(mcu.nvic.isPending('WWDG')).toBe(false);
  });

  it('is cleared by writing 0, not by writing 1 or by a refresh, and is set again each lap', () => {
    const { mcu, enable, advanceTo, registers, CR, SR } = chip();
    const origin = enable();
    advanceTo(origin + 63 * 4096);
    registers.write(SR, 1);
    registers.write(CR, 0x40 - 1);
    expect(registers.read(SR)).toBe(1);
    registers.write(SR, 0);
    registers.write(SR, 1);
    expect(registers.read(SR)).toBe(0);
    registers.waitFor(SR.EWIF, true);
    expect(mcu.cycles - 2).toBe(origin + (63 + 127) * 4096);
  });

  it('is set by writing T = 0x40', () => {
    const { enable, registers, CR, SR } = chip();
    enable();
    registers.write(CR, 0x40);
    expect(registers.read(SR)).toBe(1);
  });

  it.each([
    [false, true, false],
    [true, false, false],
    [true, true, true],
  ])('with WDGA %s and EWI %s, interrupts: %s', (wdga, ewi, pending) => {
    const { mcu, enable, advanceTo, registers, CR, CFR } = chip();
    const origin = enable();
    registers.set(CFR.EWI, ewi);
    registers.set(CR.WDGA, wdga);
    advanceTo(origin + 63 * 4096);
    expect(mcu.nvic.isPending('WWDG')).toBe(pending);
  });

  it.each(['WDGA', 'EWI'])(
    'left from before interrupts as soon as %s is set, and says so',
    (last) => {
      const { mcu, enable, start, registers, CFR, codes } = chip();
      enable();
      mcu.advance({ ms: 100 });
      start({ ewi: last === 'WDGA' });
      registers.set(CFR.EWI, true);
      expect(mcu.nvic.isPending('WWDG')).toBe(true);
      expect(mcu.diagnostics[0].count).toBe(1);
      expect(codes()).toEqual(['wwdg-stale-flag']);
    },
  );
});

describe('hardware start', () => {
  it.each([stm32f756, stm32l4a6, stm32g474])(
    'gives the $name 64 x 4096 cycles from each reset, with no clock enable',
    (device) => {
      const { registers, CR, waitForReset } = chip(device, { optionBits: { WWDG_SW: 0 } });
      expect(registers.read(CR)).toBe(0xff);
      expect([waitForReset(), waitForReset()]).toEqual([64 * 4096, 2 * 64 * 4096]);
    },
  );

  it.each([stm32f439, stm32h735])('does not exist on the $name', (device) => {
    expect(() => chip(device, { optionBits: { WWDG_SW: 0 } })).toThrow(/no option bit/);
  });
});

it('the H7’s watchdog, started without WW1RSC, says so and still resets', () => {
  const { mcu, start, waitForReset, codes } = chip(stm32h735);
  mcu.rcc.enableClock('WWDG1');
  start();
  waitForReset();
  expect(codes()).toEqual(['wwdg-reset-scope', 'wwdg-timeout']);
});
