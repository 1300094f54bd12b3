import type { Region } from '../../bus/memory-map';
import type { AccessSize } from '../../bus/system-bus';
import { BusError } from '../../errors';
import { formatHex } from '../../format';
import { Point } from '../../observe/faults';
import type { DmaTransfer, Line } from '../../peripheral';
import type { Kernel } from '../../runtime/kernel';
import { DmaEvent, type UnitPlace } from '../registers';
import type { DmaController } from './controller';
import type { RequestSource } from './request-line';

function idleState() {
  return {
    running: false,
    /** The raised flags, as DmaEvent bits. */
    events: 0,
    /** The count as last written, the count of this lap, and what is left of it. */
    programmed: 0,
    total: 0,
    remaining: 0,
    halfDone: false,
    // Latched when the transfer starts.
    copies: false,
    toMemory: false,
    priority: 0,
    peripheralBytes: 1,
    memoryBytes: 1,
    peripheralStep: 0,
    memoryStep: 0,
    // Where the next item goes. The address registers do not advance.
    peripheralAddress: 0,
    memoryAddress: 0,
  };
}

/** The bytes for each value of PSIZE and MSIZE. The reserved value acts as a word. */
export const sizeOf = (code: number): number => 1 << Math.min(code, 2);

/** What a stream and a channel have in common: flags, bus access, errors, and runs of items. */
export abstract class DmaUnit {
  readonly name: string;
  readonly state: ReturnType<typeof idleState>;
  source: RequestSource | undefined = undefined;
  /** Cycles that slow memory has cost during the present item. */
  waitCycles = 0;

  protected readonly stall: Point;
  private readonly failure: Point;
  private readonly interrupt: Line;

  constructor(
    protected readonly kernel: Kernel,
    protected readonly controller: DmaController,
    readonly place: UnitPlace,
  ) {
    this.name = place.name;
    this.state = controller.site.state(idleState);
    this.interrupt = controller.site.interrupt(place.name);
    this.failure = kernel.faults.add(new Point('dma-bus-error', this.name, undefined));
    this.stall = kernel.faults.add(new Point('dma-stall', this.name, () => controller.arbitrate()));
  }

  /** Whether it must be served before any other, to finish a burst or an abort. */
  abstract get holdsBus(): boolean;
  /** Whether a peripheral burst has begun and not ended. */
  abstract get inBurst(): boolean;
  /** CHSEL or CSELR. */
  abstract get selection(): number;
  abstract describe(): DmaTransfer;
  abstract pull(items: number): Uint8Array;
  abstract push(bytes: Uint8Array): void;
  protected abstract enabledEvents(): number;
  protected abstract moveItem(): void;
  /** Clears EN, as hardware does. */
  protected abstract disable(): void;
  /** Limits a run by what the kind of unit needs. `memory` is all that lies ahead of it. */
  protected abstract limitRun(items: number, memory: Uint8Array): number;

  get wantsService(): boolean {
    const { state } = this;
    if (this.stall.holding) return false;
    return (
      this.holdsBus || (state.remaining > 0 && (state.copies || this.source?.requesting === true))
    );
  }

  /** Moves one item, unless its target inserts wait states. */
  serve(): void {
    this.waitCycles = 0;
    if (this.targetStalls() || this.stall.strikes()) return;
    this.onBus(this.moveItem);
  }

  clearEvents(events: number): void {
    this.state.events &= ~events;
    this.updateInterrupt();
  }

  /** The memory that the rest of this lap touches, if it is plain memory. */
  memoryAhead(): Uint8Array | undefined {
    const { memoryAddress, memoryStep, memoryBytes, peripheralBytes, remaining } = this.state;
    const bytes = this.describe().packs
      ? remaining * peripheralBytes + 16
      : remaining * memoryBytes;
    return this.plainMemory(memoryAddress, memoryStep ? bytes : memoryBytes);
  }

  peripheralRunLength(address: number, itemBytes: number, toMemory: boolean): number {
    const { state } = this;
    const fits =
      state.peripheralAddress === address &&
      state.peripheralStep === 0 &&
      state.peripheralBytes === itemBytes;
    return fits && state.toMemory === toMemory ? this.runLength() : 0;
  }

  /** Copies up to `limit` items from memory to memory at once, and returns how many. */
  copyRun(limit: number): number {
    const { state } = this;
    if (
      !state.toMemory ||
      state.peripheralStep !== state.peripheralBytes ||
      this.controller.peripheralPort
    )
      return 0;
    const from = this.plainMemory(
      state.peripheralAddress,
      Math.min(limit, this.runLength()) * state.peripheralBytes,
    );
    if (!from || from.length < state.peripheralBytes || overlaps(from, this.memoryAhead()))
      return 0;
    const items = Math.floor(from.length / state.peripheralBytes);
    this.push(from.subarray(0, items * state.peripheralBytes));
    state.peripheralAddress += items * state.peripheralBytes;
    return items;
  }

  protected targetStalls(): boolean {
    const { bus } = this.kernel;
    const { peripheralAddress, memoryAddress, toMemory } = this.state;
    return bus.stalls(peripheralAddress, !toMemory) || bus.stalls(memoryAddress, toMemory);
  }

  protected start(): void {
    const { state } = this;
    state.running = true;
    this.controller.refresh();
    this.trace('start');
    if (!state.copies && !this.source) {
      this.report(
        'dma-no-request',
        `was enabled, but no modelled peripheral drives the request that it has selected, so it will move nothing.`,
      );
    }
  }

  /** Begins a lap at the given addresses. Low bits below the item size are ignored. */
  protected beginLap(count: number, peripheralAddress: number, memoryAddress: number): void {
    const { state } = this;
    state.total = state.remaining = count;
    state.halfDone = false;
    state.peripheralAddress = peripheralAddress - (peripheralAddress % state.peripheralBytes);
    state.memoryAddress = memoryAddress - (memoryAddress % state.memoryBytes);
    if (state.peripheralAddress !== peripheralAddress || state.memoryAddress !== memoryAddress) {
      this.report(
        'dma-misaligned',
        `was given an address that is no multiple of its item size, and ignores the low bits. Align the buffer.`,
      );
    }
  }

  protected stop(): void {
    this.state.running = false;
    this.controller.refresh();
  }

  protected raise(events: number): void {
    this.state.events |= events;
    this.updateInterrupt();
  }

  protected updateInterrupt(): void {
    this.interrupt.set((this.state.events & this.enabledEvents()) !== 0);
  }

  /** `undelivered` items have been counted but have not reached their destination. */
  protected checkHalf(undelivered: number): void {
    const { state } = this;
    if (state.halfDone || state.remaining + undelivered > state.total >> 1) return;
    state.halfDone = true;
    this.raise(DmaEvent.HALF);
    this.trace('half');
  }

  /** Runs accesses as this bus master. A bus error stops the transfer. */
  protected onBus(accesses: () => void): void {
    const { tracer } = this.kernel;
    const { master } = tracer;
    tracer.master = this.name;
    try {
      accesses.call(this);
    } catch (error) {
      if (!(error instanceof BusError)) throw error;
      if (error instanceof Unreachable)
        this.report(
          'dma-unreachable',
          `cannot reach ${formatHex(error.address)}: ${error.reason}.`,
        );
      else
        this.report(
          'dma-bus-error',
          `stopped with TEIF at ${formatHex(error.address)}: ${error.reason}.`,
        );
      this.fail();
    } finally {
      tracer.master = master;
      const line = this.source?.line;
      if (line) line.accessing = line.lastItem = false;
    }
  }

  protected fail(): void {
    this.disable();
    this.raise(DmaEvent.TRANSFER_ERROR);
    this.trace('error');
  }

  /** Reads the peripheral port, or writes `value` to it, and counts the item. */
  protected accessPeripheral(value?: number): number {
    const { state } = this;
    const address = state.peripheralAddress;
    const port = this.controller.peripheralPort;
    if (port && (address < port[0] || address >= port[1])) {
      throw new Unreachable(
        address,
        value !== undefined,
        `the peripheral port of ${this.place.controller} sees only APB1. Use DMA2`,
      );
    }
    if (this.failure.strikes())
      throw new BusError(address, value !== undefined, 'a fault was injected');
    const line = state.copies ? undefined : this.source?.line;
    if (line) {
      line.accessing = true;
      line.lastItem = state.remaining === 1;
    }
    const result = this.access(address, state.peripheralBytes, value);
    state.peripheralAddress = (address + state.peripheralStep) >>> 0;
    state.remaining--;
    return result;
  }

  protected accessMemory(value?: number): number {
    const { state } = this;
    const result = this.access(state.memoryAddress, state.memoryBytes, value);
    state.memoryAddress = (state.memoryAddress + state.memoryStep) >>> 0;
    return result;
  }

  /** The bytes from `offset` past the memory address, which then moves on by `advance`. */
  protected takeMemory(offset: number, length: number, advance: number): Uint8Array {
    const { state } = this;
    const region = this.kernel.memories.find(state.memoryAddress)!;
    const start = state.memoryAddress - region.base + offset;
    if (state.toMemory) this.kernel.memories.wrote(region, start, length);
    state.memoryAddress += advance;
    this.controller.state.lastWasCopy = state.copies;
    return region.bytes.subarray(start, start + length);
  }

  protected report(code: string, message: string): void {
    this.kernel.diagnostics.report(code, this.name, `${this.name} ${message}`);
  }

  protected trace(phase: 'start' | 'half' | 'complete' | 'stop' | 'error'): void {
    if (!this.kernel.tracer.on) return;
    const { toMemory, peripheralAddress, memoryAddress, remaining, running } = this.state;
    const [from, to] = toMemory
      ? [peripheralAddress, memoryAddress]
      : [memoryAddress, peripheralAddress];
    this.kernel.tracer.emit({
      kind: 'dma',
      source: this.name,
      phase,
      from,
      to,
      items: remaining,
      running,
    });
  }

  /** Items that can move before the next flag, if moving them at once is the same as one by one. */
  private runLength(): number {
    const { state } = this;
    if (this.failure.armed || this.stall.armed || !this.controller.free || state.memoryStep === 0)
      return 0;
    const memory = this.memoryAhead();
    if (!memory || (state.toMemory && this.kernel.memories.find(state.memoryAddress)!.readOnly))
      return 0;
    for (const other of this.kernel.dma.runningUnits()) {
      if (
        other !== this &&
        (state.toMemory || other.state.toMemory) &&
        overlaps(memory, other.memoryAhead())
      )
        return 0;
    }
    const beforeFlag = state.remaining - 1 - (state.halfDone ? 0 : state.total >> 1);
    return Math.max(0, this.limitRun(beforeFlag, memory));
  }

  /** At most `length` bytes at an address, if they are memory that DMA reaches without waiting. */
  private plainMemory(address: number, length: number): Uint8Array | undefined {
    const region = this.kernel.memories.find(address);
    if (!region?.dmaReachable || region.dmaWaitCycles > 0) return undefined;
    return region.bytes.subarray(address - region.base, address - region.base + length);
  }

  private access(address: number, size: number, value: number | undefined): number {
    const { bus, memories } = this.kernel;
    const isWrite = value !== undefined;
    if (!bus.cellAt(address) || bus.isCpuOnly(address)) {
      const region = memories.find(address);
      if (region ? !region.dmaReachable : bus.isCpuOnly(address))
        throw new Unreachable(address, isWrite, this.explainReach(region));
      if (region) this.waitCycles += region.dmaWaitCycles;
    }
    if (!isWrite) return bus.read(address, size as AccessSize);
    bus.write(address, size as AccessSize, value);
    return 0;
  }

  private explainReach(region: Region | undefined): string {
    const reachable = this.kernel.memories.regions.filter(
      ({ dmaReachable, readOnly }) => dmaReachable && !readOnly,
    );
    const cure = `Put the buffer in ${reachable.map(({ name }) => name).join(', ')}`;
    return region
      ? `only the CPU is wired to ${region.name} at that address. ${cure}`
      : 'only the CPU is wired to that address';
  }
}

class Unreachable extends BusError {}

function overlaps(a: Uint8Array, b: Uint8Array | undefined): boolean {
  return (
    b !== undefined &&
    a.buffer === b.buffer &&
    a.byteOffset < b.byteOffset + b.length &&
    b.byteOffset < a.byteOffset + a.length
  );
}
