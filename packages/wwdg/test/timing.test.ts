import { stm32f417, stm32f756, stm32g474, stm32h735, stm32l4a6 } from '@mcu/core/devices';
import { WwdgDriver } from '@mcu/wwdg';
import { describe, expect, it } from 'vitest';
import { chip } from './chip';

// ST's figures. It cuts some and rounds others, so they hold to one unit of the last digit.
it.each([
  [stm32f417, { cpuHz: 168e6, pclk1Hz: 42e6 }, 97.52, 3, 49.93],
  [stm32f756, { cpuHz: 216e6, pclk1Hz: 54e6 }, 75.85, 3, 38.83],
  [stm32l4a6, { cpuHz: 80e6, pclk1Hz: 80e6 }, 51.2, 3, 26.21],
  [stm32l4a6, { cpuHz: 56e6, pclk1Hz: 56e6 }, 73.14, 3, 37.45],
  [stm32g474, { cpuHz: 170e6, pclk1Hz: 170e6 }, 24.09, 7, 197.38],
  [stm32h735, { cpuHz: 500e6, pclk3Hz: 125e6 }, 32.76, 7, 268.43],
  [stm32h735, { cpuHz: 400e6, pclk3Hz: 100e6 }, 40.96, 7, 335.54],
  // The H7A3's clock is above the H735's APB3 limit, and the G4 has the same watchdog.
  [stm32g474, { cpuHz: 140e6, pclk1Hz: 140e6 }, 29.25, 7, 239.67],
])('the timeouts measured on the $name are ST’s: row %#', (device, clocks, us, wdgtb, ms) => {
  const measure = (counter, wdgtb) => {
    const { mcu, enable, registers, CR, CFR, waitForReset } = chip(device);
    mcu.rcc.configure(clocks);
    enable();
    registers.set(CFR.WDGTB, wdgtb);
    // ST's figures are for a reload just after a step.
    registers.waitFor(CR.T, 0x7e);
    const started = mcu.time;
    registers.write(CR, 0x80 | counter);
    waitForReset();
    return mcu.resets[0].time - started + 2 / clocks.cpuHz;
  };
  expect(Math.abs(measure(0x40, 0) * 1e6 - us)).toBeLessThan(0.01);
  expect(Math.abs(measure(0x7f, wdgtb) * 1e3 - ms)).toBeLessThan(0.01);
});

it.each([
  [stm32f417, 4],
  [stm32g474, 8],
])('on the $name, every counter and window has its edges at the exact cycle', (device, taps) => {
  const { mcu, enable, start, advanceTo, registers, CR } = chip(device);
  const outcome = (settings, phase, cyclesFromStep) => {
    const resets = mcu.resets.length;
    const step = enable() + 4096 * 2 ** settings.wdgtb;
    advanceTo(step + phase - 2);
    start(settings);
    advanceTo(step + cyclesFromStep);
    if (mcu.resets.length > resets) return 'late';
    registers.write(CR, 0x7f);
    if (mcu.resets.length > resets) return 'early';
    mcu.reset();
    return 'accepted';
  };
  const wrong = [];
  let trials = 0;
  for (let counter = 0x40; counter <= 0x7f; counter++) {
    for (let window = 0x40; window <= 0x7f; window++) {
      const settings = { counter, window, wdgtb: (counter + window) % taps };
      const step = 4096 * 2 ** settings.wdgtb;
      const phase = (counter * 977 + window * 131) % (step - 4);
      const opens = (counter - window) * step;
      const closes = (counter - 0x3f) * step;
      const edges =
        opens > 0
          ? [
              [opens - 1, 'early'],
              [opens, 'accepted'],
            ]
          : [[phase + 2, 'accepted']];
      for (const [cycles, expected] of [...edges, [closes - 1, 'accepted'], [closes, 'late']]) {
        trials++;
        if (outcome(settings, phase, cycles) !== expected) wrong.push({ ...settings, cycles });
      }
    }
  }
  expect(wrong).toEqual([]);
  expect(trials).toBe(64 * 64 * 3 + (64 * 63) / 2);
});

describe('margins', () => {
  // At 16 MHz a step is 256 us. This window opens after 16 steps, and the reset comes after 64.
  const started = () => {
    const rig = chip();
    const origin = rig.enable();
    rig.start({ window: 0x6f });
    const refreshAt = (us) => {
      rig.advanceTo(origin + us * 16);
      rig.registers.write(rig.CR, 0x7f);
    };
    return { ...rig, refreshAt };
  };

  it('are unknown before the first refresh', () => {
    expect(started().model.margins).toEqual({ refreshes: 0, earlyRefreshes: 0, timeouts: 0 });
  });

  it('keep the closest approach to each edge, until they are cleared', () => {
    const { model, refreshAt } = started();
    refreshAt(20 * 256);
    refreshAt((20 + 16) * 256 + 30);
    refreshAt((36 + 64) * 256 - 70);
    refreshAt(130 * 256);
    expect(model.margins).toMatchObject({
      refreshes: 4,
      earlyMarginSeconds: 30e-6,
      lateMarginSeconds: 70e-6,
    });
    model.clearMargins();
    expect(model.margins).toEqual({ refreshes: 0, earlyRefreshes: 0, timeouts: 0 });
  });

  it('and the diagnostic say how early a refresh was', () => {
    const { mcu, model, refreshAt } = started();
    refreshAt(16 * 256 - 1500);
    expect(model.margins).toMatchObject({ earlyRefreshes: 1, earlyMarginSeconds: -1.5e-3 });
    expect(mcu.diagnostics[0].code).toBe('wwdg-early-refresh');
    expect(mcu.diagnostics[0].message).toMatch(/1\.5 ms too early, 2\.596 ms after the last/);
  });

  it('and the diagnostic say how late a program’s delay would have ended', () => {
    const { mcu, model, enable, start, advanceTo } = chip();
    mcu.run(() => {
      if (mcu.resets.length > 0) return;
      const origin = enable();
      start({ window: 0x6f });
      advanceTo(origin + 20_000 * 16);
    });
    expect(model.margins.timeouts).toBe(1);
    expect(model.margins.lateMarginSeconds).toBeCloseTo(16.384e-3 - 20e-3, 9);
    expect(mcu.diagnostics[0].message).toMatch(
      /16\.38 ms after.* last 12\.29 ms.* 3\.616 ms too late/,
    );
  });

  it('are 0 after a timeout whose length nobody knows', () => {
    const { model, waitForReset } = started();
    waitForReset();
    expect(model.margins).toMatchObject({ timeouts: 1, lateMarginSeconds: 0 });
  });

  it('follow a window that is moved after the reload', () => {
    const { model, registers, CFR, refreshAt } = started();
    registers.set(CFR.W, 0x5f);
    refreshAt(33 * 256);
    expect(model.margins.earlyMarginSeconds).toBe(256e-6);
  });

  it('take no more room after an hour of refreshes than after a second', () => {
    const sizeAfter = (s) => {
      const { mcu, model } = chip();
      const driver = new WwdgDriver(mcu);
      driver.start({ min: { ms: 15 }, max: { ms: 25 } });
      for (let count = 0; count < 50 * s; count++) {
        mcu.advance({ ms: 20 });
        driver.refresh();
      }
      expect([model.margins.refreshes, mcu.resets]).toEqual([50 * s, []]);
      return mcu.snapshot().length;
    };
    expect(sizeAfter(3600) - sizeAfter(1)).toBeLessThan(100);
  });
});
