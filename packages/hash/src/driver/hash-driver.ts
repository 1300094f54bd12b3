import {
  CallbackTable,
  HAL_MAX_DELAY,
  HalStatus,
  UsageError,
  type DmaDriver,
  type Mcu,
  type RegistrationState,
} from '@mcu/core';
import type { HashAlgorithm } from '../arithmetic/algorithms';
import { hashRegisters } from '../registers';
import { bytesOf } from './buffers';
import { checkCount, processCall, type Call } from './calls';
import { suspendDma } from './dma';
import { HashHandle } from './handle';
import { serveInterrupt } from './interrupts';
import { awaitDigest } from './polling';
import { ContextStream, type HashStream } from './stream';
import {
  HASH_CALLBACKS,
  HashDataType,
  HashError,
  HashState,
  type HashBuffer,
  type HashCallbackName,
  type HashDriverOptions,
  type HashInit,
  type HashOptions,
  type HashPhase,
} from './types';

const { CR } = hashRegisters;

/**
 * ST's HAL driver for the HASH processor. Sizes are in bytes and timeouts in ticks. `digest`, `hmac`,
 * `createHash` and `createHmac` need no set-up; the other calls need `init` and a clock.
 */
export class HashDriver {
  /** The settings, under ST's member names. */
  readonly Init: HashInit = { DataType: HashDataType.BYTE, KeySize: 0, pKey: undefined };
  /** The stream or channel for the DMA calls: words, from memory to peripheral, with its interrupt attached. */
  hdmain: DmaDriver | undefined = undefined;
  /** @internal */
  readonly handle: HashHandle;
  /** @internal */
  readonly callbacks: CallbackTable<HashDriver, HashCallbackName>;

  constructor(
    readonly mcu: Mcu,
    options: HashDriverOptions = {},
  ) {
    this.callbacks = new CallbackTable<HashDriver, HashCallbackName>(
      this,
      HASH_CALLBACKS,
      options.callbacks,
    );
    Object.assign(this.Init, options.init);
    this.handle = new HashHandle(mcu, (name) => this.callbacks.call(name));
  }

  /** The name of the interrupt that `irqHandler` serves. */
  get irq(): string {
    return this.handle.irq;
  }

  get state(): HashState {
    return this.handle.state;
  }

  get phase(): HashPhase {
    return this.handle.phase;
  }

  /** HAL_TIMEOUT after a timeout, and the failure's status inside the error callback. */
  get status(): HalStatus {
    return this.handle.status;
  }

  /** HashError bits. */
  get errorCode(): number {
    return this.handle.errorCode;
  }

  /** The digest of a message of any length. It sets up clock, DMA and interrupts, and throws on failure. */
  digest(algorithm: HashAlgorithm, message: ArrayBufferView, options?: HashOptions): Uint8Array {
    return this.createHash(algorithm, options).digest(bytesOf(message, 'The message'));
  }

  /** Like `digest`, for RFC 2104's HMAC with a key of any length. */
  hmac(
    algorithm: HashAlgorithm,
    key: ArrayBufferView,
    message: ArrayBufferView,
    options?: HashOptions,
  ): Uint8Array {
    return this.createHmac(algorithm, key, options).digest(bytesOf(message, 'The message'));
  }

  /** Like `digest`, for a message that comes in pieces. */
  createHash(algorithm: HashAlgorithm, options?: HashOptions): HashStream {
    return new ContextStream(this.mcu, this.handle.codeOf(algorithm), undefined, options?.mode);
  }

  /** Like `hmac`, for a message that comes in pieces. */
  createHmac(algorithm: HashAlgorithm, key: ArrayBufferView, options?: HashOptions): HashStream {
    return new ContextStream(
      this.mcu,
      this.handle.codeOf(algorithm),
      bytesOf(key, 'The key'),
      options?.mode,
    );
  }

  /** Applies `Init.DataType`, clears MDMAT and the errors, and stops and drops any job. */
  init(): HalStatus {
    const { handle } = this;
    const { DataType } = this.Init;
    const known = Object.values(HashDataType).includes(DataType);
    this.mcu.checks.assertParameter(
      'HAL_HASH_Init',
      'IS_HASH_DATATYPE(Init.DataType)',
      known,
      DataType,
    );
    if (handle.state === HashState.RESET) {
      this.callbacks.forget('events');
      this.callbacks.call('mspInit');
    }
    this.#stop();
    handle.registers.modify(CR, CR.DATATYPE.mask | CR.MDMAT.mask, DataType & CR.DATATYPE.mask);
    return HalStatus.OK;
  }

  deInit(): HalStatus {
    this.#stop();
    this.handle.state = HashState.BUSY;
    this.callbacks.call('mspDeInit');
    this.handle.state = HashState.RESET;
    return HalStatus.OK;
  }

  /** Hashes a message by polling. After `accumulate` it takes the last piece, as ST's Accmlt_End. */
  start(
    algorithm: HashAlgorithm,
    input: HashBuffer,
    size: number,
    output: HashBuffer,
    timeoutTicks = HAL_MAX_DELAY,
  ): HalStatus {
    return this.#call({
      mode: 'polling',
      algorithm,
      input,
      size,
      digest: { output },
      timeoutTicks,
    });
  }

  /** Feeds a piece that is a multiple of 4 bytes and is not the last. */
  accumulate(algorithm: HashAlgorithm, input: HashBuffer, size: number): HalStatus {
    return this.#call({ mode: 'polling', algorithm, input, size, accumulates: true });
  }

  /** Like `start`, by interrupts, and also ST's Accmlt_End_IT. It ends with `digestComplete`. */
  startIT(
    algorithm: HashAlgorithm,
    input: HashBuffer,
    size: number,
    output: HashBuffer,
  ): HalStatus {
    return this.#call({ mode: 'interrupt', algorithm, input, size, digest: { output } });
  }

  /** Wait for state READY: a piece that only fills the block begun before brings no callback. */
  accumulateIT(algorithm: HashAlgorithm, input: HashBuffer, size: number): HalStatus {
    return this.#call({ mode: 'interrupt', algorithm, input, size, accumulates: true });
  }

  /** Sends a buffer through `hdmain`, and ends with `inputComplete`. Then call `finish`. */
  startDMA(algorithm: HashAlgorithm, input: HashBuffer, size: number): HalStatus {
    return this.#call({ mode: 'dma', algorithm, input, size });
  }

  /** Writes MDMAT. Set it before the first of several `startDMA` calls, and clear it before the last. */
  setMultipleDma(enabled: boolean): void {
    if (enabled) this.#needMultipleDma();
    this.handle.registers.set(CR.MDMAT, enabled);
  }

  /** Waits for the digest of a hash or HMAC that was sent by DMA. */
  finish(output: HashBuffer, timeoutTicks = HAL_MAX_DELAY): HalStatus {
    const { handle } = this;
    checkCount(timeoutTicks, 'A timeout');
    if (handle.state !== HashState.READY) return HalStatus.BUSY;
    if (!output) return HalStatus.ERROR;
    const bytes = bytesOf(output, 'The output', handle.digestBytes());
    return handle.lock.hold(() => handle.work(() => awaitDigest(handle, bytes, timeoutTicks)));
  }

  /** An HMAC by polling, with the key in `Init`. */
  hmacStart(
    algorithm: HashAlgorithm,
    input: HashBuffer,
    size: number,
    output: HashBuffer,
    timeoutTicks = HAL_MAX_DELAY,
  ): HalStatus {
    return this.#call({
      mode: 'polling',
      hmac: true,
      algorithm,
      input,
      size,
      digest: { output },
      timeoutTicks,
    });
  }

  /** `inputComplete` comes after each of the three steps, and then `digestComplete`. */
  hmacStartIT(
    algorithm: HashAlgorithm,
    input: HashBuffer,
    size: number,
    output: HashBuffer,
  ): HalStatus {
    return this.#call({
      mode: 'interrupt',
      hmac: true,
      algorithm,
      input,
      size,
      digest: { output },
    });
  }

  /** `inputComplete` comes once, after the outer key. Then call `finish`. */
  hmacStartDMA(algorithm: HashAlgorithm, input: HashBuffer, size: number): HalStatus {
    return this.#call({ mode: 'dma', hmac: true, algorithm, input, size });
  }

  /** Sends the key and the first of several buffers, a multiple of 4 bytes. */
  hmacStep12DMA(algorithm: HashAlgorithm, input: HashBuffer, size: number): HalStatus {
    this.#needMultipleDma();
    return this.#call({ mode: 'dma', hmac: true, algorithm, input, size, accumulates: true });
  }

  /** Sends a further buffer, a multiple of 4 bytes. */
  hmacStep2DMA(algorithm: HashAlgorithm, input: HashBuffer, size: number): HalStatus {
    this.#needMultipleDma();
    return this.#call({
      mode: 'dma',
      hmac: true,
      algorithm,
      input,
      size,
      accumulates: true,
      continues: true,
    });
  }

  /** Sends the last buffer and the key. Then call `finish`. */
  hmacStep23DMA(algorithm: HashAlgorithm, input: HashBuffer, size: number): HalStatus {
    this.#needMultipleDma();
    return this.hmacStartDMA(algorithm, input, size);
  }

  /** Asks a polled or interrupt-fed job to become SUSPENDED at a block's end. Repeat its call to resume. */
  swFeedProcessSuspend(): void {
    this.handle.suspendRequested = true;
  }

  /** Stops a DMA-fed job at a block's end. HAL_ERROR if it is too near its end, and then it runs on. */
  dmaFeedProcessSuspend(): HalStatus {
    return suspendDma(this.handle);
  }

  /** Copies the processor's context into HASH_CONTEXT_BYTES of `buffer`. The driver's own state is not in it. */
  contextSaving(buffer: ArrayBufferView): void {
    this.handle.saveContext(buffer);
  }

  contextRestoring(buffer: ArrayBufferView): void {
    this.handle.restoreContext(buffer);
  }

  /** For the HASH_RNG interrupt. */
  irqHandler(): void {
    serveInterrupt(this.handle);
  }

  /** Needs state READY, except that the MSP hooks can also be set before `init`. */
  registerCallback(name: HashCallbackName, callback: (driver: HashDriver) => void): HalStatus {
    return this.#changeCallback((state) => this.callbacks.register(name, callback, state));
  }

  /** Returns to the callback that the constructor was given. */
  unregisterCallback(name: HashCallbackName): HalStatus {
    return this.#changeCallback((state) => this.callbacks.unregister(name, state));
  }

  #call(call: Call): HalStatus {
    return processCall(this.handle, this.Init, this.hdmain, call);
  }

  #stop(): void {
    const { handle } = this;
    if (handle.state === HashState.BUSY) handle.abandon();
    else handle.forget();
    handle.suspendRequested = false;
    handle.status = HalStatus.OK;
    handle.errorCode = HashError.NONE;
  }

  #needMultipleDma(): void {
    if (this.handle.features.multipleDma) return;
    throw new UsageError(
      'no-multiple-dma',
      `The ${this.mcu.device.name}'s HASH has no MDMAT, so a message must be one DMA transfer.`,
    );
  }

  #changeCallback(change: (state: RegistrationState) => boolean): HalStatus {
    const { handle, state } = this;
    return handle.lock.hold(() => {
      if (
        change(state === HashState.READY ? 'ready' : state === HashState.RESET ? 'reset' : 'busy')
      ) {
        return HalStatus.OK;
      }
      handle.errorCode |= HashError.INVALID_CALLBACK;
      return HalStatus.ERROR;
    });
  }
}
