import { UsageError } from '@mcu/core';
import { stm32f439, stm32g474, stm32h735 } from '@mcu/core/devices';
import { planWwdgWindow, wwdgTiming, WwdgWindowError } from '@mcu/wwdg';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { chip, devices } from './chip';

const refusal = (work) => {
  try {
    work();
  } catch (error) {
    return error;
  }
};

it('every span of a timing holds what the model does, in any phase', () => {
  const value = fc.integer({ min: 0x41, max: 0x7f });
  const phase = fc.oneof(fc.constantFrom(0, -1), fc.nat(4095));
  fc.assert(
    fc.property(value, value, fc.nat(7), phase, (counter, window, wdgtb, phase) => {
      const timing = wwdgTiming(stm32g474, 16e6, { prescaler: 2 ** wdgtb, counter, window });
      const { mcu, enable, start, advanceTo, registers, CR, CFR, SR, waitForReset } = chip();
      const origin = enable();
      registers.set(CFR.WDGTB, wdgtb);
      advanceTo(origin + 4096 * 2 ** wdgtb + phase - 2);
      const reloaded = start({ counter, window, wdgtb });
      const expectWithin = ({ minSeconds, maxSeconds }, cycle) => {
        const seconds = (cycle - reloaded) / 16e6;
        if (phase === 0) expect(seconds).toBe(maxSeconds);
        if (phase === -1) expect(seconds).toBe(minSeconds);
        expect(seconds >= minSeconds && seconds <= maxSeconds).toBe(true);
      };
      const when = (condition) => {
        let cycle;
        mcu.waitUntil('it', () => ((cycle = mcu.cycles), condition()));
        return cycle;
      };
      // A step in the two cycles that the reload takes cannot be timed from outside.
      fc.pre(phase !== 4095 && (phase !== -1 || (counter > 0x41 && counter - window !== 1)));
      if (window < counter) {
        expectWithin(
          timing.opening,
          when(() => registers.get(CR.T) <= window),
        );
      }
      expectWithin(
        timing.earlyWakeup,
        when(() => registers.isSet(SR.EWIF)),
      );
      expectWithin(timing.timeout, waitForReset());
    }),
  );
});

it('a plan holds the wanted window, to within a step, with the smallest prescaler that can', () => {
  fc.assert(
    fc.property(
      fc.constantFrom(...devices),
      fc.integer({ min: 1e5, max: 170e6 }),
      fc.integer({ min: 4096, max: 63 * 8 * 4096 }),
      fc.nat(1000),
      (device, pclkHz, max, share) => {
        const min = Math.floor((max * share) / 1000);
        const plan = planWwdgWindow(device, pclkHz, {
          minSeconds: min / pclkHz,
          maxSeconds: max / pclkHz,
        });
        const step = 4096 * plan.prescaler;
        const slack = [
          min - (plan.counter - plan.window) * step,
          (plan.counter - 0x40) * step - max,
        ];
        expect(slack.every((cycles) => cycles >= 0 && cycles < step)).toBe(true);
        expect(plan.prescaler === 1 || max > (63 * step) / 2).toBe(true);
      },
    ),
    { numRuns: 1000 },
  );
});

it('a window that is a whole number of steps is met exactly', () => {
  for (let steps = 1; steps <= 63; steps++) {
    const seconds = Number(`${steps * 4096}e-8`);
    const plan = planWwdgWindow(stm32h735, 100e6, { minSeconds: seconds, maxSeconds: seconds });
    expect(plan).toMatchObject({ prescaler: 1, counter: 0x40 + steps, window: 0x40 });
  }
});

it('a plan for the early wake-up keeps it after the wanted window', () => {
  const plan = planWwdgWindow(stm32h735, 100e6, { maxSeconds: 0.02, earlyWakeup: true });
  expect(plan.earlyWakeup.minSeconds).toBeGreaterThan(0.02);
});

it('a window that is too long is refused, with the longest and the clock that it would take', () => {
  const error = refusal(() =>
    planWwdgWindow(stm32f439, 42e6, { minSeconds: 0.01, maxSeconds: 0.1 }),
  );
  expect(error).toBeInstanceOf(WwdgWindowError);
  expect(error.nearest).toEqual({ minSeconds: 0.01, maxSeconds: 0.04915 });
  expect(error.message).toMatch(/20\.64 MHz or less.* 10 ms to 49\.15 ms\.$/);
});

it('the nearest window that a refusal offers is possible', () => {
  fc.assert(
    fc.property(
      fc.constantFrom(...devices),
      fc.integer({ min: 1e6, max: 170e6 }),
      fc.constantFrom([0, 0], [1e-6, 2e-6], [1e-3, 100], [99, 100]),
      fc.boolean(),
      (device, pclkHz, [minSeconds, maxSeconds], earlyWakeup) => {
        const plan = (span) => planWwdgWindow(device, pclkHz, { ...span, earlyWakeup });
        const { nearest } = refusal(() => plan({ minSeconds, maxSeconds }));
        expect(plan(nearest).guaranteed.maxSeconds).toBeGreaterThanOrEqual(
          nearest.maxSeconds * 0.999,
        );
        const beyond = nearest.maxSeconds * (maxSeconds > 1 ? 1.002 : 0.998);
        expect(() => plan({ maxSeconds: beyond })).toThrow(WwdgWindowError);
      },
    ),
  );
});

it.each([
  [() => planWwdgWindow(stm32g474, 0, { maxSeconds: 1 }), /frequency/],
  [() => planWwdgWindow(stm32g474, 1e6, { maxSeconds: NaN }), /times from 0, not NaN/],
  [() => planWwdgWindow(stm32g474, 1e6, { minSeconds: 2, maxSeconds: 1 }), /close earlier/],
  [() => wwdgTiming(stm32f439, 1e6, { prescaler: 16, counter: 99, window: 99 }), /1, 2, 4, 8, not/],
  [() => wwdgTiming(stm32f439, 1e6, { prescaler: 1, counter: 128, window: 99 }), /counter value/],
  [() => wwdgTiming(stm32f439, 1e6, { prescaler: 1, counter: 99, window: 63 }), /window value/],
])('bad input is refused by name: %#', (work, message) => {
  expect(work).toThrow(UsageError);
  expect(work).toThrow(message);
});
