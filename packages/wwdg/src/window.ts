import { formatHz, formatSeconds, UsageError, type Device } from '@mcu/core';
import {
  BASE_STEP_CYCLES,
  COUNTER_MAX,
  COUNTER_MIN,
  prescalersOf,
  wwdgRegistersOf,
} from './registers';

/** The three values that make a window. */
export interface WwdgSettings {
  /** The divider, 2 to the power of WDGTB. */
  readonly prescaler: number;
  /** T, as each refresh loads it: 0x40 to 0x7F. */
  readonly counter: number;
  /** W: 0x40 to 0x7F. */
  readonly window: number;
}

/** A stretch of time after a reload, both ends included. */
export interface WwdgSpan {
  readonly minSeconds: number;
  readonly maxSeconds: number;
}

/**
 * What follows a reload. The reload does not restart the prescaler, so each moment has a span of
 * almost one step; ST's formulas give its `maxSeconds`.
 */
export interface WwdgTiming extends WwdgSettings {
  readonly pclkHz: number;
  readonly stepSeconds: number;
  /** When the window opens. */
  readonly opening: WwdgSpan;
  /** When EWIF is set. */
  readonly earlyWakeup: WwdgSpan;
  /** When the chip is reset. */
  readonly timeout: WwdgSpan;
  /** Where a refresh is accepted whatever the prescaler's phase. */
  readonly guaranteed: WwdgSpan;
}

/** The times between refreshes that the watchdog must accept. */
export interface WwdgWindowRequest {
  /** Default 0. */
  readonly minSeconds?: number;
  readonly maxSeconds: number;
  /** Leaves one more step, so that the early wake-up comes only after `maxSeconds`. */
  readonly earlyWakeup?: boolean;
}

/** A wanted window that the watchdog cannot make at this clock. */
export class WwdgWindowError extends UsageError {
  constructor(
    reason: string,
    /** The closest window that it can make. */
    readonly nearest: WwdgSpan,
  ) {
    const [min, max] = [nearest.minSeconds, nearest.maxSeconds].map(formatSeconds);
    super('impossible-window', `${reason}. The nearest possible window is ${min} to ${max}.`);
  }
}

/** A time that misses a step's edge by less than this part of a step does so only by rounding. */
const ROUNDING = 1e-12;

/** The window that register values give on a chip whose watchdog is clocked at `pclkHz`. */
export function wwdgTiming(device: Device, pclkHz: number, settings: WwdgSettings): WwdgTiming {
  const { prescaler, counter, window } = settings;
  const prescalers = prescalersOf(wwdgRegistersOf(device));
  checkClock(pclkHz);
  if (!prescalers.includes(prescaler)) {
    refuse(
      `The prescaler of the ${device.name} is one of ${prescalers.join(', ')}, not ${prescaler}`,
    );
  }
  for (const [name, value] of Object.entries({ counter, window })) {
    if (!isCounterValue(value)) {
      refuse(`The ${name} value is a whole number from 0x40 to 0x7F (64 to 127), not ${value}`);
    }
  }

  const stepCycles = BASE_STEP_CYCLES * prescaler;
  // The first step comes from one cycle to one whole step after the reload.
  const reaching = (value: number): WwdgSpan => {
    const cycles = Math.max(counter - value, 0) * stepCycles;
    return {
      minSeconds: Math.max(cycles - stepCycles + 1, 0) / pclkHz,
      maxSeconds: cycles / pclkHz,
    };
  };
  const opening = reaching(window);
  const earlyWakeup = reaching(COUNTER_MIN);
  return {
    pclkHz,
    prescaler,
    counter,
    window,
    stepSeconds: stepCycles / pclkHz,
    opening,
    earlyWakeup,
    timeout: reaching(COUNTER_MIN - 1),
    guaranteed: { minSeconds: opening.maxSeconds, maxSeconds: earlyWakeup.maxSeconds },
  };
}

/**
 * The tightest settings whose guaranteed window holds all of the wanted one.
 * Throws a `WwdgWindowError` if that is longer than the watchdog can count, or shorter than a step.
 */
export function planWwdgWindow(
  device: Device,
  pclkHz: number,
  wanted: WwdgWindowRequest,
): WwdgTiming {
  const { minSeconds = 0, maxSeconds, earlyWakeup = false } = wanted;
  checkClock(pclkHz);
  for (const seconds of [minSeconds, maxSeconds]) {
    if (!(Number.isFinite(seconds) && seconds >= 0)) {
      refuse(`The edges of a window are times from 0, not ${seconds}`);
    }
  }
  if (minSeconds > maxSeconds) {
    const [min, max] = [minSeconds, maxSeconds].map(formatSeconds);
    refuse(`A window cannot open at ${min} and close earlier, at ${max}`);
  }

  const prescalers = prescalersOf(wwdgRegistersOf(device));
  const largest = prescalers.at(-1)!;
  const stepSeconds = (prescaler: number) => (BASE_STEP_CYCLES * prescaler) / pclkHz;
  const spareSteps = earlyWakeup ? 1 : 0;
  const mostSteps = COUNTER_MAX - COUNTER_MIN - spareSteps;
  const where = `At ${formatHz(pclkHz)} the watchdog of the ${device.name}`;
  if (maxSeconds / stepSeconds(1) < 1 - ROUNDING) {
    throw new WwdgWindowError(`${where} cannot time as little as ${formatSeconds(maxSeconds)}`, {
      minSeconds,
      maxSeconds: toFourDigits(stepSeconds(1), Math.ceil),
    });
  }
  for (const prescaler of prescalers) {
    const steps = Math.ceil(maxSeconds / stepSeconds(prescaler) - ROUNDING);
    if (steps > mostSteps) continue;
    const counter = COUNTER_MIN + steps + spareSteps;
    const window = counter - Math.floor(minSeconds / stepSeconds(prescaler) + ROUNDING);
    return wwdgTiming(device, pclkHz, { prescaler, counter, window });
  }
  const longest = toFourDigits(mostSteps * stepSeconds(largest), Math.floor);
  const slowHz = toFourDigits((mostSteps * BASE_STEP_CYCLES * largest) / maxSeconds, Math.floor);
  throw new WwdgWindowError(
    `${where} cannot wait ${formatSeconds(maxSeconds)}: that takes a clock of ${formatHz(slowHz)} or less`,
    { minSeconds: Math.min(minSeconds, longest), maxSeconds: longest },
  );
}

/** Whether T or W may have this value in a working watchdog. */
export function isCounterValue(value: number): boolean {
  return Number.isInteger(value) && value >= COUNTER_MIN && value <= COUNTER_MAX;
}

/** A limit is shown with four digits, and must still hold when it is typed back in. */
function toFourDigits(value: number, round: (value: number) => number): number {
  const [digits, exponent] = value.toExponential(12).split('e');
  return Number(`${round(Number(`${digits}e3`))}e${Number(exponent) - 3}`);
}

function checkClock(pclkHz: number): void {
  if (!(Number.isFinite(pclkHz) && pclkHz >= 1)) {
    refuse(`The watchdog's clock is a frequency from 1 Hz, not ${pclkHz}`);
  }
}

function refuse(reason: string): never {
  throw new UsageError('bad-window', `${reason}.`);
}
