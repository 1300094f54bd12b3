import {
  CallbackTable,
  connectDriver,
  DmaError,
  HalLock,
  type Callbacks,
  type DmaDriver,
  type Mcu,
  type RegisterPort,
} from '@mcu/core';
import { dcmi } from '../model/dcmi-model';
import { DcmiEvent, dcmiRegisters } from '../registers';
import type { DcmiDriver } from './dcmi-driver';
import type { Transfer } from './transfer';
import {
  DCMI_CALLBACKS,
  DcmiError,
  DcmiState,
  FAMILIES,
  type DcmiCallbackName,
  type Family,
} from './types';

const { CR, RIS, IER, MIS, ICR } = dcmiRegisters;
const { FRAME, OVR, ERR, VSYNC, LINE } = DcmiEvent;

/** The driver's state, and what it does from interrupts. */
export class DcmiHandle {
  state: DcmiState = DcmiState.RESET;
  errorCode: number = DcmiError.NONE;
  /** The latest transfer, open or closed. */
  transfer: Transfer | undefined = undefined;
  /** The interrupts that the end of a snapshot has turned off, for the next start to turn on. */
  pausedInterrupts = 0;

  readonly lock = new HalLock();
  readonly callbacks: CallbackTable<DcmiDriver, DcmiCallbackName>;
  readonly registers: RegisterPort;
  readonly irq: string;
  readonly family: Family;
  readonly hasSelects: boolean;

  constructor(mcu: Mcu, driver: DcmiDriver, weak?: Callbacks<DcmiDriver, DcmiCallbackName>) {
    const { registers, irq, features } = connectDriver(mcu, dcmi);
    this.registers = registers;
    this.irq = irq;
    this.family = FAMILIES[String(features.driver)]!;
    this.hasSelects = features.byteAndLineSelect === true;
    this.callbacks = new CallbackTable(driver, DCMI_CALLBACKS, weak);
  }

  serveInterrupt(): void {
    const { registers, callbacks } = this;
    const events = registers.read(MIS);
    if (events & (ERR | OVR)) {
      registers.write(ICR, events & (ERR | OVR));
      const error = (events & ERR ? DcmiError.SYNC : 0) | (events & OVR ? DcmiError.OVR : 0);
      this.fail(error, this.family.abortIsDmaError ? DcmiError.DMA : 0);
    }
    if (events & LINE) {
      registers.write(ICR, LINE);
      callbacks.call('lineEvent');
    }
    if (events & VSYNC) {
      registers.write(ICR, VSYNC);
      callbacks.call('vsyncEvent');
    }
    if (events & FRAME) this.finishFrame();
  }

  /** The DMA has filled the buffer. */
  bufferFilled(): void {
    const { registers } = this;
    if (!this.family.frameInterruptStays) {
      if (registers.isSet(CR.CM)) this.finishSnapshot();
      registers.set(IER.FRAME_IE, true);
    } else if (!registers.isSet(IER.FRAME_IE) && registers.isSet(RIS.FRAME_RIS)) this.finishFrame();
  }

  dmaFailed(dma?: DmaDriver): void {
    // After a FIFO error the stream runs on, and has lost nothing.
    if (dma?.errorCode === DmaError.FE) this.callbacks.call('error');
    else this.fail(DcmiError.DMA, 0);
  }

  private finishFrame(): void {
    const { registers } = this;
    const control = registers.read(CR);
    if (CR.CM.isSet(control)) {
      const paused = registers.read(IER) & ~FRAME;
      this.pausedInterrupts |= paused;
      registers.modify(IER, paused, 0);
      this.finishSnapshot();
    }
    if (!this.family.frameInterruptStays && !CR.JPEG.isSet(control)) {
      registers.set(IER.FRAME_IE, false);
    }
    registers.write(ICR, FRAME);
    this.callbacks.call('frameEvent');
  }

  private finishSnapshot(): void {
    if (this.state === DcmiState.BUSY) this.state = DcmiState.READY;
  }

  /** Aborts the DMA, and reports the error once that is done. */
  private fail(error: number, errorOfAbort: number): void {
    this.errorCode |= error;
    this.state = DcmiState.ERROR;
    const report = () => {
      this.errorCode |= errorOfAbort;
      this.state = DcmiState.READY;
      this.callbacks.call('error');
    };
    if (this.transfer) this.transfer.closeIT(report);
    else report();
  }
}
