import {
  connectDriver,
  DmaState,
  HalLock,
  HalStatus,
  UsageError,
  type DmaDriver,
  type Mcu,
  type RegisterPort,
} from '@mcu/core';
import { ALGORITHMS, type HashAlgorithm } from '../arithmetic/algorithms';
import { BLOCK_BYTES } from '../arithmetic/words';
import { hash } from '../model';
import { algorithmCode, featuresOf, hashRegisters, type HashFeatures } from '../registers';
import { bytesOf, wordAt } from './buffers';
import {
  HASH_CONTEXT_BYTES,
  HashError,
  HashPhase,
  HashState,
  type HashCallbackName,
} from './types';

const { CR, DIN, STR, HR, IMR, SR, CSR, DIGEST } = hashRegisters;

/** How long ST's driver waits for BUSY, where the caller gives no timeout. */
export const BUSY_TIMEOUT_TICKS = 1000;

const SETTINGS = [IMR, STR, CR];

/** A key, the message, or a piece of either. */
export interface Part {
  readonly phase: HashPhase;
  readonly bytes: Uint8Array;
  readonly size: number;
  /** Whether DCAL follows it. */
  readonly closes: boolean;
  /** The bytes that the processor has taken, which is a multiple of 4. */
  sent: number;
}

export function partOf(phase: HashPhase, bytes: Uint8Array, size: number, closes: boolean): Part {
  return { phase, bytes, size, closes, sent: 0 };
}

/** What the parts of the HASH driver share: a job, and the register sequences that every mode uses. */
export class HashHandle {
  state: HashState = HashState.RESET;
  phase: HashPhase = HashPhase.READY;
  status: HalStatus = HalStatus.OK;
  errorCode: number = HashError.NONE;
  suspendRequested = false;
  /** What is left to feed. The first is in progress. */
  parts: Part[] = [];
  /** Where the digest goes after the last part, if the job reads it. */
  output: Uint8Array | undefined = undefined;
  /** Set while a job is fed by DMA. */
  dma: DmaDriver | undefined = undefined;
  /** Whether the job is the interrupt handler's to feed. */
  byInterrupt = false;
  readonly lock = new HalLock();
  readonly registers: RegisterPort;
  readonly features: HashFeatures;
  readonly irq: string;

  constructor(
    readonly mcu: Mcu,
    readonly notify: (callback: HashCallbackName) => void,
  ) {
    const { registers, features, irq } = connectDriver(mcu, hash);
    this.registers = registers;
    this.features = featuresOf(features);
    this.irq = irq;
  }

  /** The algorithm's index in ALGORITHMS. Throws unless the chip has it. */
  codeOf(algorithm: HashAlgorithm): number {
    const code = ALGORITHMS.findIndex(({ name }) => name === algorithm);
    const available = ALGORITHMS.slice(0, this.features.sha2 ? 4 : 2).map(({ name }) => name);
    if (available[code]) return code;
    throw new UsageError(
      'unknown-algorithm',
      `The ${this.mcu.device.name}'s HASH has no ${String(algorithm)}. It has ${available.sort().join(', ')}.`,
    );
  }

  /** Begins a message, or with a key an HMAC. */
  begin(code: number, keySize?: number): void {
    const isHmac = keySize !== undefined;
    this.registers.modify(
      CR,
      CR.ALGO_0.mask | CR.ALGO_1.mask | CR.MODE.mask | CR.LKEY.mask,
      CR.ALGO_0.of(code & 1) |
        CR.ALGO_1.of(code >> 1) |
        CR.MODE.of(isHmac) |
        CR.LKEY.of(isHmac && keySize > BLOCK_BYTES) |
        CR.INIT.mask,
    );
  }

  setValidBits(size: number): void {
    this.registers.set(STR.NBLW, 8 * (size % 4));
  }

  writeWord(part: Part): void {
    this.registers.write(DIN, wordAt(part.bytes, part.sent));
    part.sent += 4;
  }

  /** Ends a key or the message. */
  close(part: Part): void {
    this.setValidBits(part.size);
    this.registers.set(STR.DCAL, true);
  }

  waitWhileBusy(timeoutTicks = BUSY_TIMEOUT_TICKS): boolean {
    return this.registers.waitFor(SR.BUSY, false, timeoutTicks);
  }

  digestBytes(): number {
    return 4 * ALGORITHMS[algorithmCode(this.registers.read(CR))]!.digestWords;
  }

  /** Reads the digest, which ends the message. */
  readDigest(output: Uint8Array): void {
    const size = this.digestBytes();
    const view = new DataView(bytesOf(output, 'The output', size).buffer, output.byteOffset, size);
    for (let index = 0; index < size / 4; index++) {
      view.setUint32(4 * index, this.registers.read(index < HR.count ? HR : DIGEST, index));
    }
    this.forget();
  }

  saveContext(buffer: ArrayBufferView): void {
    const words = contextWords(buffer);
    SETTINGS.forEach((register, index) => {
      const readOnly = register === CR ? CR.NBW.mask | CR.DINNE.mask : 0;
      words.setUint32(4 * index, this.registers.read(register) & ~readOnly, true);
    });
    for (let index = 0; index < CSR.count; index++) {
      words.setUint32(4 * (SETTINGS.length + index), this.registers.read(CSR, index), true);
    }
  }

  restoreContext(buffer: ArrayBufferView): void {
    const words = contextWords(buffer);
    SETTINGS.forEach((register, index) =>
      this.registers.write(register, words.getUint32(4 * index, true)),
    );
    this.registers.set(CR.INIT, true);
    for (let index = 0; index < CSR.count; index++) {
      this.registers.write(CSR, words.getUint32(4 * (SETTINGS.length + index), true), index);
    }
  }

  /** Drops the job, so that the next call begins a message. */
  forget(): void {
    this.parts = [];
    this.output = this.dma = undefined;
    this.phase = HashPhase.READY;
    this.state = HashState.READY;
  }

  /** Stops whatever feeds the processor, and drops the job. */
  abandon(): void {
    const { dma } = this;
    this.registers.write(IMR, 0);
    this.registers.set(CR.DMAE, false);
    // A multi-buffer HMAC sets MDMAT itself; in a plain hash it is the user's.
    if (this.phase > HashPhase.PROCESS) this.registers.set(CR.MDMAT, false);
    if (dma?.state === DmaState.BUSY) dma.abort();
    this.suspendRequested = false;
    this.forget();
  }

  timeOut(): HalStatus {
    this.abandon();
    return (this.status = HalStatus.TIMEOUT);
  }

  /** As in ST's driver, `status` tells of the failure only while the error callback runs. */
  fail(error: number, status: HalStatus): void {
    this.errorCode |= error;
    this.status = status;
    this.notify('error');
    this.status = HalStatus.OK;
  }

  /** Runs a call as BUSY. If it throws, as on a bus error, the handle is ready for a new message. */
  work(call: () => HalStatus): HalStatus {
    this.state = HashState.BUSY;
    this.byInterrupt = false;
    this.status = HalStatus.OK;
    try {
      return call();
    } catch (error) {
      this.forget();
      throw error;
    }
  }
}

function contextWords(buffer: ArrayBufferView): DataView {
  const bytes = bytesOf(buffer, 'The context buffer', HASH_CONTEXT_BYTES);
  return new DataView(bytes.buffer, bytes.byteOffset, HASH_CONTEXT_BYTES);
}
