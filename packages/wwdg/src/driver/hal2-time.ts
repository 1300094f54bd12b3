import { BASE_STEP_CYCLES, COUNTER_MAX, COUNTER_MIN } from '../registers';

/** USE_HAL_WWDG_TIME_UNIT: the unit of the HAL2 driver's times. */
export type WwdgTimeUnit = 'us' | 'ms' | 's';

export const UNITS_PER_SECOND: Readonly<Record<WwdgTimeUnit, number>> = { us: 1e6, ms: 1e3, s: 1 };

const MOST_STEPS = COUNTER_MAX - COUNTER_MIN;
/** From T = 0x7F to the reset, with no prescaler. */
const LAP_CYCLES = (MOST_STEPS + 1) * BASE_STEP_CYCLES;

const divide = (dividend: number, divisor: number) => Math.floor(dividend / divisor);
const multiply32 = (a: number, b: number) => Math.imul(a, b) >>> 0;

/**
 * HAL2's conversions between times and steps. They are in unsigned 32-bit numbers and every division
 * truncates, so the order of the operations decides which register values come out.
 */
export class Hal2Time {
  constructor(
    private readonly unit: WwdgTimeUnit,
    private readonly pclkHz: number,
    private readonly maxPrescaler: number,
  ) {}

  /** The largest `max` that Start takes. */
  get limit(): number {
    const { unit, pclkHz } = this;
    const cycles = LAP_CYCLES * this.maxPrescaler;
    if (unit === 's') return divide(cycles, pclkHz);
    if (unit === 'ms') return divide(100 * cycles, divide(pclkHz, 10));
    const grainUs = pclkHz < 10e6 ? 100 : 10;
    return divide(100 * cycles, divide(pclkHz, 10_000 / grainUs)) * grainUs;
  }

  /** WDGTB and the reload value for a `max`. */
  fit(max: number): { wdgtb: number; reload: number } {
    let wdgtb = 32 - Math.clz32(this.laps(max));
    if (max > this.limit) return { wdgtb, reload: COUNTER_MIN + this.maxSteps(max, wdgtb) };
    // Truncation can leave the prescaler too small for T to hold the count, and the limit is itself
    // one step too long for T. Both would make the reload value 0x80, which resets at once.
    const largest = Math.log2(this.maxPrescaler);
    wdgtb = Math.min(wdgtb, largest);
    while (wdgtb < largest && this.maxSteps(max, wdgtb) > MOST_STEPS) wdgtb++;
    return { wdgtb, reload: COUNTER_MIN + Math.min(this.maxSteps(max, wdgtb), MOST_STEPS) };
  }

  /** W for a `min`. For one that is within `max`, the window always opens. */
  windowFor(min: number, max: number, wdgtb: number, reload: number): number {
    const steps = this.unit === 'ms' ? this.byStepRate(min, wdgtb) : this.maxSteps(min, wdgtb);
    return min <= max ? Math.max(reload - steps, COUNTER_MIN) : (reload - steps) >>> 0;
  }

  /** The length of some steps: truncated to microseconds, then rounded to the unit. */
  timeOf(steps: number, wdgtb: number): number {
    const us = Math.floor(this.microseconds(steps, wdgtb));
    return Math.round(us / (UNITS_PER_SECOND.us / UNITS_PER_SECOND[this.unit]));
  }

  microseconds(steps: number, wdgtb: number): number {
    return (steps * BASE_STEP_CYCLES * 2 ** wdgtb * 1000) / divide(this.pclkHz, 1000);
  }

  /** How many times the counter could run down in `time`, with no prescaler. */
  private laps(time: number): number {
    return this.count(time, MOST_STEPS + 1);
  }

  private maxSteps(time: number, wdgtb: number): number {
    return this.count(time, 2 ** wdgtb);
  }

  /** How many periods of 4096 x `divider` cycles there are in `time`. */
  private count(time: number, divider: number): number {
    if (this.unit === 'us') return this.byStepRate(time, Math.log2(divider));
    const scaledCycles = multiply32(time, divide(this.pclkHz, divider));
    return divide(scaledCycles, BASE_STEP_CYCLES * UNITS_PER_SECOND[this.unit]);
  }

  /** Counts steps from the whole number of them in a second. */
  private byStepRate(time: number, wdgtb: number): number {
    const stepsPerSecond = divide(this.pclkHz, BASE_STEP_CYCLES * 2 ** wdgtb);
    return divide(multiply32(time, stepsPerSecond), UNITS_PER_SECOND[this.unit]);
  }
}
