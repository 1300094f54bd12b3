import type { Alarm, PeripheralContext, RegisterBank } from '@mcu/core';
import { dcmiRegisters } from '../registers';
import type { SensorRun } from '../sensor';
import type { Grabber } from './grabber';
import type { Output } from './output';
import type { Synchroniser } from './synchroniser';
import type { Wire } from './wire';

const { CR, DR } = dcmiRegisters;

/**
 * Walks along the signal. Its alarm fires only where something shows: at the start of a run, and
 * at the clock that completes a word. All positions are cycles of the pixel clock.
 */
export class Sampler {
  /** `cursor` is the next clock to sample. It lies in a run, or at its end. */
  private readonly state: { runStart: number; runEnd: number; cursor: number };
  private readonly alarm: Alarm;
  /** The present run's data; absent after a restore, until it is needed. */
  private data: SensorRun['data'] | undefined = undefined;

  constructor(
    private readonly context: PeripheralContext,
    private readonly bank: RegisterBank,
    private readonly wire: Wire,
    private readonly sync: Synchroniser,
    private readonly grabber: Grabber,
    private readonly output: Output,
    onSilence: () => void,
  ) {
    this.state = context.state(() => ({ runStart: 0, runEnd: 0, cursor: 0 }));
    this.alarm = wire.clock.alarm('sample', () => (wire.sensor ? this.sample() : onSilence()));
    context.onReset(() => this.stop());
    context.onRestore(() => (this.data = undefined));
  }

  /** Looks at the pins anew from the next clock on. */
  start(): void {
    const { state } = this;
    state.runStart = state.runEnd = state.cursor = this.wire.clock.cycles + 1;
    this.alarm.at(state.cursor);
  }

  /** Takes the samples that have passed since the last alarm, and no more after them. */
  pause(): void {
    if (this.wire.sensor) this.takeUntil(this.wire.clock.cycles + 1);
    this.stop();
  }

  private stop(): void {
    this.state.runEnd = this.state.cursor;
    this.alarm.cancel();
  }

  private sample(): void {
    const { state, grabber } = this;
    let now = this.wire.clock.cycles;
    while (state.cursor <= now) {
      if (state.cursor >= state.runEnd) this.enterRun();
      if (this.sync.valid) now += this.burst(now);
      this.takeUntil(now + 1);
    }
    const wordDue = this.sync.valid && grabber.wordsWithin(state.runEnd - state.cursor) > 0;
    this.alarm.at(wordDue ? state.cursor + grabber.clocksFor(1) - 1 : state.runEnd);
  }

  private enterRun(): void {
    const { state } = this;
    const run = this.wire.runAt(state.cursor, this.bank.isSet(CR.PCKPOL));
    const clocks = this.sync.enter(run);
    this.data = run.data;
    state.runStart = state.cursor;
    if (clocks === 0) state.cursor++;
    state.runEnd = state.cursor + clocks;
  }

  /** Takes the present run's samples ahead of `end`. */
  private takeUntil(end: number): void {
    const { state } = this;
    const clocks = Math.min(end, state.runEnd) - state.cursor;
    if (clocks <= 0) return;
    if (this.sync.valid) this.grabber.take(this.runData(), state.cursor - state.runStart, clocks);
    state.cursor += clocks;
  }

  /**
   * Where the DMA would take each word before the next is ready, hands it those of this run at once.
   * The last one that is due is left to the usual path, so that a burst ends at an ordinary alarm.
   * Returns the clocks that it has skipped.
   */
  private burst(now: number): number {
    const { request, empty } = this.output;
    const busCyclesPerWord =
      (this.grabber.clocksPerWord * this.context.clock.hz) / this.wire.clock.hz;
    if (!empty || busCyclesPerWord < request.itemCycles + 1) return 0;
    return request.besideCopy(busCyclesPerWord, () => this.moveWords(now));
  }

  private moveWords(now: number): number {
    const { state, grabber, output } = this;
    const { clock } = this.wire;
    const quiet = clock.quietCycles();
    if (quiet < grabber.clocksPerWord) return 0;
    const due = grabber.wordsWithin(Math.min(state.runEnd, now + quiet + 1) - state.cursor);
    if (due < 2) return 0;
    const words = Math.min(due - 1, output.request.runLength(DR, 4, 'push'));
    if (words === 0) return 0;
    const clocks = grabber.clocksFor(words);
    grabber.takeBurst(this.runData(), state.cursor - state.runStart, words);
    state.cursor += clocks;
    const skipped = state.cursor + grabber.clocksFor(1) - 1 - now;
    clock.skip(skipped);
    return skipped;
  }

  private runData(): SensorRun['data'] {
    if (this.data !== undefined) return this.data;
    const { runStart, runEnd } = this.state;
    const { data, clocks } = this.wire.runAt(runStart, this.bank.isSet(CR.PCKPOL));
    // A sensor other than the snapshot's may have no such run.
    return (this.data = clocks >= runEnd - runStart ? data : 0);
  }
}
