import type { FaultPoint, PeripheralContext, RegisterBank } from '@mcu/core';
import { DcmiEvent, dcmiRegisters } from '../registers';
import type { SensorRun } from '../sensor';
import type { Advisor } from './advisor';
import type { Output } from './output';
import { Window } from './window';
import { sampleOf } from './wire';

const { CR, CWSTRT, CWSIZE } = dcmiRegisters;

/** For each value of FCRC: one frame in this many is taken. The reserved value acts as 0. */
const FRAME_DIVIDERS = [1, 2, 4, 1] as const;
/** What the `short-line` fault takes from the start of a line. */
const SHORT_LINE_CLOCKS = 4;

function idleState() {
  return {
    /** A frame is being captured. */
    active: false,
    /** Software has cleared CAPTURE, which reads 1 until this frame ends. */
    stopping: false,
    /** The frames that have begun since CAPTURE was set, modulo 4, and the captures since the reset. */
    framePhase: 0,
    frame: 0,
    // CR, CWSTRT and CWSIZE as they were when the frame began.
    control: 0,
    cropStart: 0,
    cropSize: 0,
    line: 0,
    column: 0,
    lineDropped: false,
    /** The word being packed, its bytes so far, and the words of this frame before it. */
    word: 0,
    wordBytes: 0,
    frameWords: 0,
  };
}

/** Chooses the frames and samples to keep, and packs them into words. */
export class Grabber {
  private readonly state: ReturnType<typeof idleState>;
  private readonly droppedLine: FaultPoint;
  private readonly shortLine: FaultPoint;
  private window = new Window(0, 0, 0);
  private scratch = new Uint8Array(0);

  constructor(
    context: PeripheralContext,
    private readonly bank: RegisterBank,
    private readonly output: Output,
    private readonly advisor: Advisor,
  ) {
    this.state = context.state(idleState);
    this.droppedLine = context.fault('dropped-line');
    this.shortLine = context.fault('short-line');
    context.onRestore(() => this.buildWindow());
  }

  /** The fewest pixel clocks that fill a word. */
  get clocksPerWord(): number {
    return 4 / this.window.sampleBytes;
  }

  /** Software has written CAPTURE. */
  setCapture(wanted: boolean, wasSet: boolean): void {
    const { state } = this;
    if (wanted && !wasSet) state.framePhase = 0;
    state.stopping = !wanted && state.active;
    if (state.stopping) this.bank.set(CR.CAPTURE, true);
  }

  /** Software has cleared ENABLE. */
  disable(): void {
    this.output.flush();
    this.leaveFrame(true);
  }

  startFrame(): void {
    const { state, bank } = this;
    const control = bank.read(CR);
    if (!CR.CAPTURE.isSet(control) || state.active) return;
    const phase = state.framePhase;
    state.framePhase = (phase + 1) % 4;
    if (!CR.CM.isSet(control) && phase % FRAME_DIVIDERS[CR.FCRC.get(control)]! !== 0) return;
    state.active = true;
    state.frame++;
    state.control = control;
    state.cropStart = bank.read(CWSTRT);
    state.cropSize = bank.read(CWSIZE);
    state.line = state.column = state.frameWords = 0;
    this.buildWindow();
    this.advisor.frameStarts(this.window);
  }

  endFrame(): void {
    const { state } = this;
    // A partial word is filled with zeros.
    if (state.active && state.wordBytes > 0) this.emitWord();
    if (!state.active) return;
    this.advisor.frameEnds(this.window, state.frameWords);
    this.leaveFrame(this.bank.isSet(CR.CM));
    this.output.raise(DcmiEvent.FRAME);
  }

  startLine(): void {
    const { state } = this;
    if (!state.active) return;
    state.lineDropped = this.droppedLine.strikes();
    state.column = this.shortLine.strikes() ? -SHORT_LINE_CLOCKS : 0;
  }

  /** False if the line never reached the DCMI. */
  endLine(): boolean {
    const { state } = this;
    if (state.lineDropped) return (state.lineDropped = false);
    if (state.active && state.line++ === this.window.lastLine) this.endFrame();
    return true;
  }

  /** The codes came in the wrong order: the frame is lost, and even a snapshot waits for the next. */
  loseSync(): void {
    this.output.flush();
    this.leaveFrame(false);
  }

  /** The frame in progress, if any, is lost. */
  overrun(cause?: string): void {
    const { state } = this;
    if (!state.active) return;
    this.advisor.overrun(state, cause);
    this.output.flush();
    this.leaveFrame(this.bank.isSet(CR.CM));
    this.output.raise(DcmiEvent.OVR);
  }

  /** Takes valid samples, from `data[offset]` on. */
  take(data: SensorRun['data'], offset: number, clocks: number): void {
    const { state, window } = this;
    if (!state.active) return;
    const { column } = state;
    state.column += clocks;
    if (!this.keepsLine) return;
    const end = window.keptBefore(column + clocks);
    for (let kept = window.keptBefore(column); kept < end && state.active; kept++) {
      const sample = sampleOf(data, offset + window.columnOf(kept) - column) & window.sampleMask;
      state.word |= sample << (8 * state.wordBytes);
      state.wordBytes += window.sampleBytes;
      if (state.wordBytes === 4) this.emitWord();
    }
  }

  /** How many words the next `clocks` valid samples complete. */
  wordsWithin(clocks: number): number {
    const { state, window } = this;
    if (!state.active || !this.keepsLine) return 0;
    const samples = window.keptBefore(state.column + clocks) - window.keptBefore(state.column);
    return Math.floor((state.wordBytes + samples * window.sampleBytes) / 4);
  }

  /** How many valid samples complete `words` words, if the line and the window last. */
  clocksFor(words: number): number {
    const { state, window } = this;
    const samples = (4 * words - state.wordBytes) / window.sampleBytes;
    return window.columnOf(window.keptBefore(state.column) + samples - 1) + 1 - state.column;
  }

  /** Like `take` for `clocksFor(words)` samples, but hands the words to the DMA at once. */
  takeBurst(data: SensorRun['data'], offset: number, words: number): void {
    const { state } = this;
    const clocks = this.clocksFor(words);
    this.output.putBurst(this.gather(data, offset, 4 * words));
    state.column += clocks;
    state.frameWords += words;
    state.word = state.wordBytes = 0;
  }

  private get keepsLine(): boolean {
    return !this.state.lineDropped && this.window.keepsLine(this.state.line);
  }

  /** The next `length` bytes of the packed stream, from the start of the present word. */
  private gather(data: SensorRun['data'], offset: number, length: number): Uint8Array {
    const { window } = this;
    const { column, word, wordBytes } = this.state;
    let kept = window.keptBefore(column);
    const start = offset + window.columnOf(kept) - column;
    const asSent = data instanceof Uint8Array && window.contiguous && window.sampleBytes === 1;
    if (asSent && wordBytes === 0) return data.subarray(start, start + length);

    if (this.scratch.length < length) this.scratch = new Uint8Array(length);
    const bytes = this.scratch.subarray(0, length);
    for (let at = 0; at < wordBytes; at++) bytes[at] = word >>> (8 * at);
    if (asSent) {
      bytes.set(data.subarray(start, start + length - wordBytes), wordBytes);
      return bytes;
    }
    for (let at = wordBytes; at < length; at += window.sampleBytes) {
      const sample = sampleOf(data, offset + window.columnOf(kept++) - column) & window.sampleMask;
      bytes[at] = sample;
      if (window.sampleBytes === 2) bytes[at + 1] = sample >> 8;
    }
    return bytes;
  }

  private emitWord(): void {
    const { state } = this;
    if (!this.output.put(state.word >>> 0)) return this.overrun();
    state.frameWords++;
    state.word = state.wordBytes = 0;
  }

  private leaveFrame(endsCapture: boolean): void {
    const { state } = this;
    if (endsCapture || state.stopping) this.bank.set(CR.CAPTURE, false);
    state.active = state.stopping = state.lineDropped = false;
    state.word = state.wordBytes = 0;
  }

  private buildWindow(): void {
    const { control, cropStart, cropSize } = this.state;
    this.window = new Window(control, cropStart, cropSize);
  }
}
