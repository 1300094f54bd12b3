import type { Alarm, PeripheralContext } from '@mcu/core';
import { usartRegisters } from './registers';
import type { Settings } from './settings';
import type { Status } from './status';

const { ISR } = usartRegisters;

/** In the shift register: the idle frame that follows TE, which carries no data. */
const IDLE_FRAME = -1;

/** The data register or FIFO, and the shift register that empties it at the baud rate. */
export class Transmitter {
  private readonly state: { waiting: number[]; shifting: number; owesIdleFrame: boolean };
  private readonly frameEnd: Alarm;

  constructor(
    private readonly context: PeripheralContext,
    private readonly settings: Settings,
    private readonly status: Status,
    private readonly deliver: (word: number) => void,
  ) {
    this.state = context.state(() => ({
      waiting: [] as number[],
      shifting: IDLE_FRAME,
      owesIdleFrame: false,
    }));
    this.frameEnd = context.clock.alarm('transmitted', () => this.endFrame());
  }

  /** The flags that follow from how full it is. */
  get levelFlags(): number {
    const { fifoDepth } = this.settings;
    const free = (fifoDepth || 1) - this.state.waiting.length;
    const flags = ISR.TXE.of(free > 0);
    if (!fifoDepth) return flags;
    return (
      flags | ISR.TXFE.of(free === fifoDepth) | ISR.TXFT.of(free >= this.settings.transmitThreshold)
    );
  }

  get busy(): boolean {
    return this.frameEnd.armed;
  }

  write(word: number): void {
    const { waiting } = this.state;
    const { fifoDepth } = this.settings;
    if (waiting.length < (fifoDepth || 1)) {
      waiting.push(word);
    } else {
      if (!fifoDepth) waiting[0] = word;
      this.context.report(
        'usart-overwrite',
        `${this.context.name} was given a word while it had no room, so one is lost. Wait for TXE before each write.`,
      );
    }
    this.start();
  }

  /** The transmitter has been switched on: it sends an idle frame first. */
  enable(): void {
    this.state.owesIdleFrame = true;
  }

  /** Drops the words that wait. */
  flush(): void {
    this.state.waiting = [];
  }

  /** Also drops the word that is on the line. */
  abort(): void {
    this.flush();
    this.frameEnd.cancel();
  }

  /** Starts a frame if one is due. */
  start(): void {
    const { state, settings } = this;
    if (this.frameEnd.armed || !settings.transmits || settings.bitCycles === 0) return;
    const word = state.owesIdleFrame ? IDLE_FRAME : state.waiting.shift();
    if (word === undefined) return;
    state.owesIdleFrame = false;
    state.shifting = word;
    this.frameEnd.after(settings.frameCycles);
  }

  private endFrame(): void {
    const word = this.state.shifting;
    this.start();
    if (word !== IDLE_FRAME && !this.frameEnd.armed) this.status.raise(ISR.TC.mask);
    this.status.changed();
    if (word !== IDLE_FRAME) this.deliver(word & this.settings.dataMask);
  }
}
