import { DmaState, HalStatus, type DmaDriver, type Mapping } from '@mcu/core';
import { __HAL_DMA_GET_FLAG, __HAL_DMA_GET_TC_FLAG_INDEX } from '@mcu/core/st';

export interface TransferSpec {
  readonly dma: DmaDriver;
  /** The address of DR. */
  readonly source: number;
  readonly buffer: Mapping;
  /** The buffer's length, and the DMA's count, which divides it. */
  readonly words: number;
  readonly lapWords: number;
  /** The buffer is full. */
  readonly onFilled: () => void;
  /** A DMA handle has reported an error, or, without one, the driver has fallen behind the sensor. */
  readonly onError: (dma?: DmaDriver) => void;
}

/** Moves frames into a buffer, as one plain DMA transfer. The subclasses serve longer ones. */
export class Transfer {
  /** The laps that the DMA has finished and the driver has seen. */
  protected laps = 0;
  /** What had arrived when it was closed. */
  private finalWords: number | undefined = undefined;

  constructor(protected readonly spec: TransferSpec) {}

  get open(): boolean {
    return this.finalWords === undefined;
  }

  start(): HalStatus {
    const { dma, onError } = this.spec;
    Object.assign(dma.callbacks, {
      complete: () => this.finishLap(),
      m1Complete: undefined,
      error: onError,
      abort: undefined,
    });
    return this.startDma();
  }

  /** The words that have arrived since the start, over all frames. */
  receivedWords(): number {
    if (this.finalWords !== undefined) return this.finalWords;
    const { dma, lapWords } = this.spec;
    // A lap can end between any two of these reads, and its interrupt may not have run yet.
    for (;;) {
      const { laps } = this;
      const unseen = this.lapUnseen();
      const remaining = dma.remainingItems();
      if (unseen !== this.lapUnseen() || laps !== this.laps) continue;
      return (laps + +unseen) * lapWords + (remaining === 0 ? 0 : lapWords - remaining);
    }
  }

  /** Stops the DMA, which flushes its FIFO, and gives the buffer back. */
  close(): void {
    if (!this.open) return;
    const words = this.receivedWords();
    if (this.spec.dma.state === DmaState.BUSY) this.spec.dma.abort();
    this.release(words);
  }

  /** Like `close`, from an interrupt: `done` runs when the DMA has stopped. */
  closeIT(done: () => void): void {
    const { dma } = this.spec;
    if (!this.open) return done();
    const words = this.receivedWords();
    const finish = () => {
      this.release(words);
      done();
    };
    if (dma.state !== DmaState.BUSY && dma.state !== DmaState.ABORT) return finish();
    dma.callbacks.abort = finish;
    if (dma.state === DmaState.BUSY) dma.abortIT();
  }

  protected startDma(): HalStatus {
    const { dma, source, buffer, words } = this.spec;
    return dma.startIT(source, buffer.address, words);
  }

  /** Call when the DMA has finished a lap. */
  protected finishLap(): void {
    const { words, lapWords, onFilled } = this.spec;
    if (++this.laps % (words / lapWords) === 0) onFilled();
  }

  /** Runs once the DMA has stopped, while the buffer is still on the bus. */
  protected settle(_words: number): void {}

  private lapUnseen(): boolean {
    const { dma } = this.spec;
    return (
      dma.state === DmaState.BUSY && __HAL_DMA_GET_FLAG(dma, __HAL_DMA_GET_TC_FLAG_INDEX(dma)) !== 0
    );
  }

  private release(words: number): void {
    if (!this.open) return;
    this.finalWords = words;
    this.settle(words);
    this.spec.buffer.release();
  }
}

/** The F4's, F7's and H7's method: the stream fills one chunk while the driver points its other address at the next. */
export class DoubleBufferTransfer extends Transfer {
  protected override startDma(): HalStatus {
    const { dma, source, lapWords } = this.spec;
    dma.callbacks.complete = () => this.finishChunk(0);
    dma.callbacks.m1Complete = () => this.finishChunk(1);
    return dma.multiBufferStartIT(source, this.addressOf(0), this.addressOf(1), lapWords);
  }

  private finishChunk(buffer: 0 | 1): void {
    // Two chunks have ended for one interrupt, so the stream is overwriting the first.
    if (buffer !== this.laps % 2) return this.spec.onError();
    this.spec.dma.changeMemory(this.addressOf(this.laps + 2), buffer);
    this.finishLap();
  }

  private addressOf(lap: number): number {
    const { buffer, words, lapWords } = this.spec;
    return buffer.address + 4 * ((lap * lapWords) % words);
  }
}

/**
 * The L4's method: the camera's channel circles over the end of the buffer, and a second channel
 * copies each half of that to its place. The last lap of a frame is in its place already.
 */
export class WorkBufferTransfer extends Transfer {
  /** The halves that the driver has seen, and the words that are in their place. */
  private halves = 0;
  private placedWords = 0;

  constructor(
    spec: TransferSpec,
    private readonly copier: DmaDriver,
  ) {
    super(spec);
  }

  protected override startDma(): HalStatus {
    const { dma, source, lapWords, onError } = this.spec;
    if (dma.Init.Mode !== 'circular' && dma.state === DmaState.READY) {
      dma.Init.Mode = 'circular';
      dma.init();
    }
    dma.callbacks.halfComplete = () => this.finishHalf(0);
    dma.callbacks.complete = () => this.finishHalf(1);
    this.copier.callbacks.error = onError;
    return dma.startIT(source, this.workAddress(0), lapWords);
  }

  /** A frame that ends early, as a JPEG does, has left its tail in the work buffer. */
  protected override settle(received: number): void {
    const { dma, buffer, words, lapWords } = this.spec;
    const { bus } = dma.mcu;
    dma.callbacks.halfComplete = undefined;
    if (this.copier.state === DmaState.BUSY) {
      this.placedWords -= this.copier.remainingItems();
      this.copier.abort();
    }
    const frameStart = received - (received % words);
    const end = Math.min(received, frameStart + words - lapWords);
    for (
      let word = Math.max(this.placedWords, frameStart, received - lapWords);
      word < end;
      word++
    ) {
      bus.write32(buffer.address + 4 * (word - frameStart), bus.read32(this.workAddress(word)));
    }
  }

  private finishHalf(half: 0 | 1): void {
    const { dma, buffer, words, lapWords, onError } = this.spec;
    const halfWords = lapWords / 2;
    const first = this.halves * halfWords;
    const filling = dma.remainingItems() > halfWords ? 0 : 1;
    if (half !== this.halves % 2 || half === filling) return onError();
    if (first % words < words - lapWords) {
      const place = buffer.address + 4 * (first % words);
      if (this.copier.startIT(this.workAddress(first), place, halfWords) !== HalStatus.OK) {
        return onError();
      }
      this.placedWords = first + halfWords;
    }
    this.halves++;
    if (half === 1) this.finishLap();
  }

  /** Where the camera's channel puts the word with this number. */
  private workAddress(word: number): number {
    const { buffer, words, lapWords } = this.spec;
    return buffer.address + 4 * (words - lapWords + (word % lapWords));
  }
}
