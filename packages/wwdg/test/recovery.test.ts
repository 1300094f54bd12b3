import { McuError } from '@mcu/core';
import { WwdgDriver, WwdgHal2Driver } from '@mcu/wwdg';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { chip, devices } from './chip';

/** A program that sleeps, and is kept alive only by its early wake-up handler. A step is 256 us. */
function sleeper() {
  const parts = chip();
  const wakeups = [];
  const timing = new WwdgDriver(parts.mcu).start({
    min: { ms: 5 },
    max: { ms: 10 },
    onEarlyWakeup(driver) {
      wakeups.push(parts.mcu.time);
      driver.refresh();
    },
  });
  return { ...parts, wakeups, timing };
}

describe('the early wake-up handler', () => {
  it('keeps a sleeping program alive, with one step to spare', () => {
    const { mcu, model, wakeups } = sleeper();
    while (wakeups.length < 100) mcu.waitForInterrupt();
    expect(mcu.diagnostics).toEqual([]);
    expect(model.margins.lateMarginSeconds).toBeCloseTo(255e-6, 5);
  });

  it.each([
    ['a more urgent handler blocks it', 0, 2, 1],
    ['it can preempt the other handler', 2, 0, 0],
  ])('lets the reset come only if %s: %#', (_, timerPriority, watchdogPriority, resets) => {
    const { mcu, wakeups } = sleeper();
    mcu.nvic.setPriority('TIM2', timerPriority);
    mcu.nvic.setPriority('WWDG', watchdogPriority);
    mcu.nvic.attach('TIM2', () => mcu.advance({ ms: 15 }));
    mcu.nvic.setPending('TIM2');
    expect([mcu.resets.length, wakeups.length]).toEqual([resets, 1 - resets]);
    expect(mcu.diagnostics.filter(({ message }) => /not served/.test(message))).toHaveLength(
      resets,
    );
  });
});

describe('injected faults', () => {
  it('a lost early wake-up ends in the reset', () => {
    const { mcu, wakeups, codes } = sleeper();
    mcu.inject({ kind: 'lost-interrupt', target: 'WWDG', nth: 3 });
    mcu.advance({ ms: 100 });
    expect([wakeups.length, codes()]).toEqual([2, ['wwdg-timeout']]);
  });

  it.each([
    [250, 0],
    [257, 1],
  ])('an early wake-up that is %d us late gives %d resets', (us, resets) => {
    const { mcu } = sleeper();
    const fault = mcu.inject({ kind: 'late-interrupt', target: 'WWDG', for: { us } });
    mcu.advance({ ms: 100 });
    expect([fault.struck, mcu.resets.length]).toEqual([true, resets]);
  });

  it('a stopped clock makes a punctual refresh too early, and the restarted program recovers', () => {
    const { mcu, model, codes } = chip();
    const driver = new WwdgDriver(mcu);
    mcu.inject({ kind: 'stopped-clock', target: 'WWDG', after: { ms: 15 }, for: { ms: 8 } });
    const main = () => {
      driver.start({ min: { ms: 5 }, max: { ms: 10 } });
      for (;;) {
        mcu.advance({ ms: 7 });
        driver.refresh();
      }
    };
    mcu.run(main, { for: { ms: 95 } });
    expect(codes()).toEqual(['wwdg-early-refresh']);
    expect(model.margins).toMatchObject({ refreshes: 12, earlyRefreshes: 1 });
    expect(model.margins.earlyMarginSeconds).toBeCloseTo(-3.7e-3, 3);
  });
});

const word = fc.oneof(
  fc.integer({ min: 0x40, max: 0x7f }),
  fc.nat(0xff),
  fc.nat(0x3fff),
  fc.integer(),
);
const action = fc.oneof(
  fc.record({ write: fc.nat(2), value: word }),
  fc.record({ cycles: fc.nat(300_000) }),
  fc.record({ cycles: fc.nat(5000) }),
);

function perform({ mcu, registers, enable }, { write, value, cycles }) {
  enable();
  if (cycles === undefined) mcu.bus.write32(registers.base + 4 * write, value);
  else mcu.advance({ cycles });
}

it('a snapshot taken at any moment runs on identically on a fresh chip', () => {
  const actions = fc.array(action, { maxLength: 15 });
  fc.assert(
    fc.property(fc.constantFrom(...devices), actions, actions, (device, before, after) => {
      const [first, second] = [chip(device), chip(device)];
      for (const step of before) perform(first, step);
      second.mcu.restore(first.mcu.snapshot());
      const finish = (parts) => {
        const { mcu, model, registers } = parts;
        const seen = after.map((step) => (perform(parts, step), mcu.inspect(registers.name)));
        mcu.advance({ s: 3 });
        return [seen, mcu.cycles, mcu.resets, mcu.diagnostics, model.margins];
      };
      expect(finish(second)).toEqual(finish(first));
    }),
    { numRuns: 40 },
  );
});

it('the model does what a counter that is clocked step by step does', () => {
  fc.assert(
    fc.property(fc.array(action, { maxLength: 30, size: 'max' }), (actions) => {
      const { mcu, enable, registers } = chip();
      const origin = enable();
      let [now, t, wdga, cfr, ewif, reset] = [0, 0x7f, 0, 0x7f, 0, false];
      const catchUp = () => {
        for (; !reset && now + 4096 <= mcu.cycles - origin;) {
          now += 4096;
          if (now % (4096 << ((cfr >> 11) & 7)) !== 0) continue;
          t = (t + 127) % 128;
          if (t === 0x40) ewif = 1;
          if (t === 0x3f && wdga) reset = true;
        }
      };
      for (const { write, value, cycles } of actions) {
        if (write === 0) {
          reset = wdga !== 0 && t > (cfr & 0x7f);
          wdga |= value & 0x80;
          t = value & 0x7f;
          if (t === 0x40) ewif = 1;
          if (t < 0x40 && wdga) reset = true;
        }
        if (write === 1) cfr = (cfr & 0x200) | (value & 0x3a7f);
        if (write === 2) ewif &= value;
        if (cycles === undefined) mcu.bus.write32(registers.base + 4 * write, value);
        else mcu.advance({ cycles });
        catchUp();
        expect(mcu.resets.length).toBe(+reset);
        if (reset) return;
        expect(mcu.inspect('WWDG').map(({ value }) => value)).toEqual([wdga | t, cfr, ewif]);
      }
    }),
    { numRuns: 300 },
  );
});

it('random writes and driver calls throw only McuError, and a reset brings the watchdog back', () => {
  const number = fc.oneof(fc.nat(300), word, fc.double());
  const calls = [
    ({ one }, a, b, c) => Object.assign(one.Init, { Prescaler: a, Window: b, Counter: c }),
    ({ one }) => one.init(),
    ({ one }) => one.refresh(),
    ({ one }, a, b) => one.start({ min: { ms: a }, max: { ms: b }, onEarlyWakeup() {} }),
    ({ two }) => two.init(),
    ({ two }, a, b, c) => two.start(a, b, c),
    ({ two }, a) => two.setMinTime(a),
    ({ two }) => [two.refresh(), two.getMaxTime(), two.getMinTime(), two.irqHandler()],
    ({ mcu, registers }, a, b) => mcu.bus.write8(registers.base + ((a >>> 0) % 12), b),
    ({ mcu }, us) => mcu.advance({ us: us % 1e6 }),
  ];
  const call = fc.tuple(fc.constantFrom(...calls), number, number, number);
  fc.assert(
    fc.property(
      fc.constantFrom(...devices),
      fc.boolean(),
      fc.array(call, { maxLength: 40, size: 'max' }),
      (device, checked, steps) => {
        const { mcu, registers, model } = chip(device);
        const one = new WwdgDriver(mcu);
        const two = new WwdgHal2Driver(mcu, { enableClock: true });
        mcu.checks.parameters = mcu.checks.states = checked;
        for (const [step, ...values] of steps) {
          try {
            step({ mcu, registers, one, two }, ...values);
          } catch (error) {
            expect(error).toBeInstanceOf(McuError);
          }
        }
        expect(Object.values(model.margins)).not.toContain(NaN);
        mcu.reset();
        model.clearMargins();
        one.start({ min: { ms: 5 }, max: { ms: 10 } });
        mcu.advance({ ms: 7 });
        one.refresh();
        expect(model.margins).toMatchObject({ refreshes: 1, earlyRefreshes: 0, timeouts: 0 });
      },
    ),
  );
});
