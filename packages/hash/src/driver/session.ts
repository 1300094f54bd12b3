import { expectOk, leaseDma, McuError, SimulationError, type DmaLease, type Mcu } from '@mcu/core';
import { BLOCK_BYTES, BLOCK_WORDS } from '../arithmetic/words';
import { hashRegisters } from '../registers';
import { feedByDma, MAX_TRANSFER_WORDS } from './dma';
import { BUSY_TIMEOUT_TICKS, HashHandle, partOf } from './handle';
import { feedByInterrupt, serveInterrupt } from './interrupts';
import { awaitDigest, feedByPolling } from './polling';
import { HashDataType, HashError, HashState, type HashMode, type HashPhase } from './types';

const { CR, IMR } = hashRegisters;

/** The most whole blocks that one DMA transfer takes. */
const CHUNK_BYTES = BLOCK_BYTES * Math.floor(MAX_TRANSFER_WORDS / BLOCK_WORDS);
/** Several times what a chunk needs in the slowest mode, in AHB cycles. */
const PATIENCE_CYCLES = 4_000_000;

/** The processor, with a clock and a DMA stream or an interrupt, for the length of one call. */
export class Session {
  readonly handle: HashHandle;
  private readonly timeoutTicks: number;
  private mode: HashMode = 'polling';
  private lease: DmaLease | undefined = undefined;
  private detach: (() => void) | undefined = undefined;

  private constructor(private readonly mcu: Mcu) {
    this.handle = new HashHandle(mcu, () => undefined);
    const ahbHz = mcu.rcc.busHz(this.handle.registers.name);
    this.timeoutTicks = BUSY_TIMEOUT_TICKS + Math.ceil((1000 * PATIENCE_CYCLES) / ahbHz);
  }

  /** Afterwards CR has the settings that it had before, whatever happens. */
  static run<Result>(
    mcu: Mcu,
    mode: HashMode | undefined,
    work: (session: Session) => Result,
  ): Result {
    const session = new Session(mcu);
    const { handle } = session;
    const { registers } = handle;
    mcu.rcc.enableClock(registers.name);
    const control = registers.read(CR);
    if (CR.DMAE.isSet(control) || registers.read(IMR) !== 0) {
      throw new SimulationError(
        'hash-busy',
        'HASH is being fed by DMA or by interrupts. Wait for that job, or suspend it and save its context.',
      );
    }
    try {
      session.connect(mode);
      registers.write(CR, HashDataType.BYTE);
      return work(session);
    } finally {
      session.disconnect(control);
    }
  }

  /** The bytes that it takes to start a block from a block's end, beyond the 64: the CPU also fills DIN. */
  leadBytes(): number {
    return this.modeFor(false) === 'dma' || this.handle.registers.isSet(CR.DINNE) ? 0 : 4;
  }

  /** Feeds data of any length. It is whole words, unless it `closes` a step. `output` gets the digest. */
  send(phase: HashPhase, bytes: Uint8Array, closes: boolean, output?: Uint8Array): void {
    let offset = 0;
    for (; bytes.length - offset > CHUNK_BYTES; offset += CHUNK_BYTES) {
      this.sendChunk(phase, bytes.subarray(offset, offset + CHUNK_BYTES), false);
    }
    if (closes || bytes.length > 0) this.sendChunk(phase, bytes.subarray(offset), closes, output);
  }

  private sendChunk(
    phase: HashPhase,
    chunk: Uint8Array,
    closes: boolean,
    output?: Uint8Array,
  ): void {
    const { handle, mcu, timeoutTicks: ticks } = this;
    const mode = chunk.length === 0 ? 'polling' : this.modeFor(closes);
    // The DMA ignores the low bits of an address.
    const bytes = mode === 'dma' && chunk.byteOffset % 4 !== 0 ? chunk.slice() : chunk;
    handle.parts = [partOf(phase, bytes, bytes.length, closes)];
    handle.output = output;
    handle.state = HashState.BUSY;
    if (mode === 'polling') expectOk(feedByPolling(handle, ticks), 'HASH_Start');
    else if (mode === 'interrupt') feedByInterrupt(handle);
    else {
      handle.registers.set(CR.MDMAT, !closes);
      expectOk(feedByDma(handle, this.lease!.driver), 'HASH_Start_DMA');
    }
    const sent = mcu.waitUntil('HASH to take its data', () => handle.state !== HashState.BUSY, {
      ticks,
    });
    if (handle.errorCode & HashError.DMA) {
      throw new SimulationError(
        'driver-failed',
        "The DMA transfer to HASH failed. The chip's diagnostics say why.",
      );
    }
    if (!sent || !handle.waitWhileBusy(ticks)) {
      throw new SimulationError(
        'driver-failed',
        `HASH timed out in ${mode} mode. Its clock, its DMA or an interrupt has stopped, or interrupts are masked.`,
      );
    }
    if (output && mode === 'dma') expectOk(awaitDigest(handle, output, ticks), 'HASH_Finish');
  }

  /** Without MDMAT every transfer ends the message, so the CPU writes whatever comes before the last. */
  private modeFor(closes: boolean): HashMode {
    return this.mode === 'dma' && !closes && !this.handle.features.multipleDma
      ? 'polling'
      : this.mode;
  }

  private connect(mode: HashMode | undefined): void {
    const { handle, mcu } = this;
    this.mode = mode ?? 'dma';
    if (this.mode === 'interrupt') {
      this.detach = mcu.nvic.attach(handle.irq, () => serveInterrupt(handle));
    }
    if (this.mode !== 'dma') return;
    try {
      this.lease = leaseDma(mcu, {
        Request: 'HASH_IN',
        Direction: 'memory-to-peripheral',
        MemInc: true,
        PeriphDataAlignment: 4,
        MemDataAlignment: 4,
      });
    } catch (error) {
      if (mode || !(error instanceof McuError && error.code === 'no-free-dma')) throw error;
      this.mode = 'polling';
    }
  }

  private disconnect(control: number): void {
    try {
      this.handle.registers.write(IMR, 0);
      this.handle.registers.write(CR, control);
    } finally {
      this.lease?.release();
      this.detach?.();
    }
  }
}
