import {
  DmaState,
  HalStatus,
  UsageError,
  type CallbackTable,
  type DmaDriver,
  type Mcu,
  type RegisterPort,
} from '@mcu/core';
import { fmacRegisters } from '../registers';
import type { FmacDriver } from './fmac-driver';
import type { Samples } from './samples';
import {
  FmacAccess,
  FmacError,
  FmacState,
  RESET_TIMEOUT_TICKS,
  type FmacCallbackName,
} from './types';

const { CR, PARAM, SR } = fmacRegisters;

export type DmaMember = 'hdmaIn' | 'hdmaOut' | 'hdmaPreload';

/** The input or the output half of a handle. */
export class Side {
  access: number = FmacAccess.NONE;
  state: FmacState = FmacState.RESET;
  /** The buffer that is served by polling or by interrupt. */
  buffer: Samples | undefined = undefined;

  release(): void {
    this.buffer = undefined;
    this.state = FmacState.READY;
  }
}

/** What the parts of the FMAC driver share. */
export class FmacHandle {
  state: FmacState = FmacState.RESET;
  errorCode: number = FmacError.NONE;
  /** The word that FilterStart writes to PARAM; 0 until a filter is configured. */
  filterParam = 0;
  /** Whether `hdmaPreload`, which may serve other copies too, is at work for a load. */
  preloading = false;
  readonly input = new Side();
  readonly output = new Side();

  constructor(
    readonly mcu: Mcu,
    readonly registers: RegisterPort,
    readonly callbacks: CallbackTable<FmacDriver, FmacCallbackName>,
    /** Whether to answer as version 1.0.0 of the G4's driver does. */
    readonly legacy: boolean,
    private readonly links: { readonly [Member in DmaMember]?: DmaDriver | undefined },
  ) {}

  /** The status for a handle or a side that is busy. */
  get busyStatus(): HalStatus {
    return this.legacy ? HalStatus.BUSY : HalStatus.ERROR;
  }

  get timeoutStatus(): HalStatus {
    return this.legacy ? HalStatus.TIMEOUT : HalStatus.ERROR;
  }

  isStarted(): boolean {
    return this.registers.isSet(PARAM.START);
  }

  /** Records that a poll or a load has timed out. */
  timeOut(): HalStatus {
    if (!this.legacy) this.errorCode |= FmacError.TIMEOUT;
    return this.timeoutStatus;
  }

  /** Pulses RESET, which also clears the error code. False if the bit does not fall. */
  reset(): boolean {
    this.registers.set(CR.RESET, true);
    const done = this.registers.waitFor(CR.RESET, false, RESET_TIMEOUT_TICKS);
    if (done) this.errorCode = FmacError.NONE;
    return done;
  }

  releaseSides(): void {
    this.input.release();
    this.output.release();
  }

  /** Adds the raised error flags to the error code, as far as `enables`, in CR's layout, selects them. */
  collectErrors(enables: number): void {
    const status = this.registers.read(SR);
    if (SR.OVFL.isSet(status) && CR.OVFLIEN.isSet(enables)) this.errorCode |= FmacError.OVFL;
    if (SR.UNFL.isSet(status) && CR.UNFLIEN.isSet(enables)) this.errorCode |= FmacError.UNFL;
    if (SR.SAT.isSet(status) && CR.SATIEN.isSet(enables)) this.errorCode |= FmacError.SAT;
  }

  /** Ends work in the background with the error callback. */
  fail(state: FmacState, error: number): void {
    this.state = state;
    this.errorCode |= error;
    this.callbacks.call('error');
  }

  dma(member: DmaMember): DmaDriver {
    const dma = this.links[member];
    if (dma) return dma;
    throw new UsageError(
      'no-dma-handle',
      `This FMAC transfer needs a DMA handle. Link a DmaDriver as the driver's ${member} first.`,
    );
  }

  /** A linked DMA handle, with its callbacks pointed here. */
  prepareDma(member: DmaMember, complete: () => void, half?: FmacCallbackName): DmaDriver {
    const dma = this.dma(member);
    dma.callbacks.complete = complete;
    dma.callbacks.halfComplete = half && (() => this.callbacks.call(half));
    dma.callbacks.error = () => this.fail(FmacState.ERROR, FmacError.DMA);
    return dma;
  }

  /**
   * Aborts the transfers that are in flight, and gives the first failure. It waits for each, so
   * that a new one can start at once, even from a callback.
   */
  abortTransfers(): HalStatus {
    const { hdmaIn, hdmaOut, hdmaPreload } = this.links;
    const statuses = [
      this.input.access === FmacAccess.DMA ? hdmaIn : undefined,
      this.output.access === FmacAccess.DMA ? hdmaOut : undefined,
      this.preloading ? hdmaPreload : undefined,
    ].map((dma) => (dma?.state === DmaState.BUSY ? dma.abort() : HalStatus.OK));
    this.preloading = false;
    return statuses.find((status) => status !== HalStatus.OK) ?? HalStatus.OK;
  }
}
