import {
  CallbackTable,
  connectDriver,
  HAL_MAX_DELAY,
  HalStatus,
  type Callbacks,
  type DmaDriver,
  type Mcu,
  type RegistrationState,
} from '@mcu/core';
import type { FmacFilter } from '../design/filter';
import { fmac } from '../model/fmac';
import { configure, preload } from './configure';
import { FmacHandle } from './handle';
import { poll, serveInterrupt } from './move';
import { openStream, type FmacFilterOptions, type FmacStream } from './one-call';
import { start, stop, supply } from './run';
import { Samples, UINT16_MAX, UINT8_MAX } from './samples';
import {
  FMAC_CALLBACKS,
  FmacError,
  FmacState,
  type FmacCallbackName,
  type FmacFilterConfig,
  type FmacSize,
} from './types';

/** What `new FmacDriver` takes. */
export interface FmacDriverOptions {
  /** These stand for C's weak functions. */
  readonly callbacks?: Callbacks<FmacDriver, FmacCallbackName>;
  /** Answers as version 1.0.0 of the G4's driver does, with HAL_BUSY and HAL_TIMEOUT. Default false. */
  readonly legacyStatusCodes?: boolean;
}

/** ST's HAL driver for the FMAC. Sizes count 16-bit samples, and are by default the whole array. */
export class FmacDriver {
  /** The name of the interrupt that `irqHandler` serves. */
  readonly irq: string;
  /** Feeds WDATA, for input access by DMA. */
  hdmaIn: DmaDriver | undefined = undefined;
  /** Drains RDATA, for output access by DMA. */
  hdmaOut: DmaDriver | undefined = undefined;
  /** A memory-to-memory transfer with a fixed destination, for `filterConfigDMA` and `filterPreloadDMA`. */
  hdmaPreload: DmaDriver | undefined = undefined;
  /** @internal */
  readonly handle: FmacHandle;

  constructor(
    readonly mcu: Mcu,
    options: FmacDriverOptions = {},
  ) {
    const { registers, irq } = connectDriver(mcu, fmac);
    this.irq = irq;
    const callbacks = new CallbackTable<FmacDriver, FmacCallbackName>(
      this,
      FMAC_CALLBACKS,
      options.callbacks,
    );
    this.handle = new FmacHandle(
      mcu,
      registers,
      callbacks,
      options.legacyStatusCodes ?? false,
      this,
    );
  }

  get state(): FmacState {
    return this.handle.state;
  }

  /** RdState: BUSY_RD while an output buffer is being filled. */
  get readState(): FmacState {
    return this.handle.output.state;
  }

  /** WrState: BUSY_WR while an input buffer is being sent. */
  get writeState(): FmacState {
    return this.handle.input.state;
  }

  /** FmacError bits. */
  get errorCode(): number {
    return this.handle.errorCode;
  }

  /**
   * The one-call form: runs samples through a filter, or through a cascade in its order, from rest.
   * It gives one output for each input. It needs no `init`, and throws on failure.
   *
   * @example
   * driver.filter(quantiseFilter({ b: [0.25, 0.5, 0.25] }), samples);
   */
  filter(
    filter: FmacFilter | readonly FmacFilter[],
    samples: Int16Array,
    options?: FmacFilterOptions,
  ): Int16Array {
    return this.createFilter(filter, options).filter(samples);
  }

  /** Like `filter`, for a signal that comes in pieces. It holds no hardware between them, so streams can take turns. */
  createFilter(
    filter: FmacFilter | readonly FmacFilter[],
    options: FmacFilterOptions = {},
  ): FmacStream {
    return openStream(new FmacDriver(this.mcu), filter, options);
  }

  /** Forgets the filter and resets the unit. This is also the way out of the ERROR and TIMEOUT states. */
  init(): HalStatus {
    const { handle } = this;
    if (handle.state === FmacState.RESET) {
      handle.callbacks.forget('events');
      handle.callbacks.call('mspInit');
    }
    this.#forgetFilter();
    if (handle.reset()) {
      handle.state = FmacState.READY;
      return HalStatus.OK;
    }
    handle.errorCode = handle.legacy
      ? FmacError.RESET
      : handle.errorCode | FmacError.RESET | FmacError.TIMEOUT;
    handle.state = FmacState.TIMEOUT;
    return handle.timeoutStatus;
  }

  /** It writes no FMAC register: a filter that was not stopped runs on. */
  deInit(): HalStatus {
    const { handle } = this;
    handle.state = FmacState.BUSY;
    handle.errorCode = FmacError.NONE;
    this.#forgetFilter();
    handle.callbacks.call('mspDeInit');
    handle.state = FmacState.RESET;
    return HalStatus.OK;
  }

  /** Needs a ready handle; the MSP hooks can also be set before `init`. */
  registerCallback(name: FmacCallbackName, callback: (driver: FmacDriver) => void): HalStatus {
    return this.#registered(
      this.handle.callbacks.register(name, callback, this.#registrationState),
    );
  }

  unregisterCallback(name: FmacCallbackName): HalStatus {
    return this.#registered(this.handle.callbacks.unregister(name, this.#registrationState));
  }

  /** Sets the buffers up and loads the coefficients. The filter starts with `filterStart`. */
  filterConfig(config: FmacFilterConfig): HalStatus {
    return configure(this.handle, config, false);
  }

  /** Returns in state BUSY, and calls `filterConfig` back once the coefficients are in. */
  filterConfigDMA(config: FmacFilterConfig): HalStatus {
    return configure(this.handle, config, true);
  }

  /** Loads earlier inputs into X1 and earlier outputs into Y, oldest first. */
  filterPreload(
    input?: ArrayBufferView | null,
    inputSize?: number,
    output?: ArrayBufferView | null,
    outputSize?: number,
  ): HalStatus {
    return preload(
      this.handle,
      Samples.of('pInput', input, inputSize, UINT8_MAX),
      Samples.of('pOutput', output, outputSize, UINT8_MAX),
      false,
    );
  }

  /** Returns in state BUSY, and calls `filterPreload` back once the samples are in. */
  filterPreloadDMA(
    input?: ArrayBufferView | null,
    inputSize?: number,
    output?: ArrayBufferView | null,
    outputSize?: number,
  ): HalStatus {
    return preload(
      this.handle,
      Samples.of('pInput', input, inputSize, UINT8_MAX),
      Samples.of('pOutput', output, outputSize, UINT8_MAX),
      true,
    );
  }

  /** Starts the filter, with its first output buffer if there is one. */
  filterStart(output?: ArrayBufferView | null, size?: FmacSize | null): HalStatus {
    return start(this.handle, Samples.of('pOutput', output, size, UINT16_MAX));
  }

  /** Gives the running filter its next input buffer. */
  appendFilterData(input: ArrayBufferView | null, size?: FmacSize | null): HalStatus {
    return supply(this.handle, this.handle.input, Samples.of('pInput', input, size, UINT16_MAX));
  }

  /** Gives the running filter its next output buffer. */
  configFilterOutputBuffer(output: ArrayBufferView | null, size?: FmacSize | null): HalStatus {
    return supply(this.handle, this.handle.output, Samples.of('pOutput', output, size, UINT16_MAX));
  }

  /** Serves the polled sides until either buffer is done. Both are then dropped, and their counts written back. */
  pollFilterData(timeoutTicks = HAL_MAX_DELAY): HalStatus {
    return poll(this.handle, timeoutTicks);
  }

  /** Stops the filter and its DMA. The history is lost; the coefficients stay. */
  filterStop(): HalStatus {
    return stop(this.handle);
  }

  /** A side calls back while its buffer is done or absent, so the callback must give it one or mask the interrupt. */
  irqHandler(): void {
    serveInterrupt(this.handle);
  }

  get #registrationState(): RegistrationState {
    return this.state === FmacState.READY
      ? 'ready'
      : this.state === FmacState.RESET
        ? 'reset'
        : 'busy';
  }

  #registered(accepted: boolean): HalStatus {
    if (accepted) return HalStatus.OK;
    this.handle.errorCode |= FmacError.INVALID_CALLBACK;
    return HalStatus.ERROR;
  }

  #forgetFilter(): void {
    this.handle.abortTransfers();
    this.handle.filterParam = 0;
    this.handle.releaseSides();
  }
}
