import type { PeripheralContext } from '@mcu/core';
import { BASE_STEP_CYCLES, COUNTER_MAX, COUNTER_MIN } from '../registers';

/**
 * The 7-bit down-counter, computed from its clock's cycle count.
 *
 * The prescaler is a free-running chain that only a reset clears, and WDGTB picks one of its taps.
 * So steps fall on multiples of the step length, whenever the counter is loaded.
 */
export class Counter {
  private readonly state: {
    /** The cycle at which the prescaler was cleared. */
    prescalerOrigin: number;
    stepCycles: number;
    /** The counter held `value` once the prescaler had given `step` steps. */
    value: number;
    step: number;
  };

  constructor(private readonly context: PeripheralContext) {
    this.state = context.state(() => ({
      prescalerOrigin: 0,
      stepCycles: BASE_STEP_CYCLES,
      value: COUNTER_MAX,
      step: 0,
    }));
    context.onReset(() => (this.state.prescalerOrigin = context.clock.cycles));
  }

  /** The value at the last `settle` or `load`. */
  get settled(): number {
    return this.state.value;
  }

  /** The value now. It wraps from 0 to 0x7F. */
  get value(): number {
    return this.valueAt(this.stepNow());
  }

  /** The cycle of the next step. */
  get nextStepCycle(): number {
    return this.cycleOfStep(this.stepNow() + 1);
  }

  /** The first cycle since the last `settle` at which the counter steps to 0x40. */
  get wakeupCycle(): number {
    return this.cycleOfStep(this.wakeupStep());
  }

  /** The cycle at which the counter steps to `value`, on its way down from the settled one. */
  cycleOf(value: number): number {
    return this.cycleOfStep(this.state.step + this.state.value - value);
  }

  /** Brings the stored value up to now. True if the counter has stepped to 0x40 on the way. */
  settle(): boolean {
    const step = this.stepNow();
    const reachedWakeup = step >= this.wakeupStep();
    this.state.value = this.valueAt(step);
    this.state.step = step;
    return reachedWakeup;
  }

  /** Call `settle` first. */
  load(value: number): void {
    this.state.value = value;
  }

  /** Call `settle` first. */
  selectPrescaler(wdgtb: number): void {
    this.state.stepCycles = BASE_STEP_CYCLES << wdgtb;
    this.state.step = this.stepNow();
  }

  private stepNow(): number {
    const { prescalerOrigin, stepCycles } = this.state;
    return Math.floor((this.context.clock.cycles - prescalerOrigin) / stepCycles);
  }

  private wakeupStep(): number {
    return this.state.step + ((this.state.value - COUNTER_MIN - 1) & COUNTER_MAX) + 1;
  }

  private valueAt(step: number): number {
    return (this.state.value - (step - this.state.step)) & COUNTER_MAX;
  }

  private cycleOfStep(step: number): number {
    return this.state.prescalerOrigin + step * this.state.stepCycles;
  }
}
