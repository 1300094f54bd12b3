import type { Region } from '../../bus/memory-map';
import type { AccessSize } from '../../bus/system-bus';
import { BusError } from '../../errors';
import { formatHex } from '../../format';
import { Point } from '../../observe/faults';
import type { DmaTransfer, Line } from '../../peripheral';
import type { Kernel } from '../../runtime/kernel';
import { ALL_EVENTS, DmaEvent, type UnitPlace } from '../registers';
import type { DmaController } from './controller';
import type { RequestSource } from './request-line';
import { Runs } from './runs';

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

export type TransferMode = Pick<DmaTransfer, 'packs' | 'circular' | 'doubleBuffer'>;

/** The bytes for each value of PSIZE and MSIZE. The reserved value acts as a word. */
export const sizeOf = (code: number): number => 1 << Math.min(code, 2);

/** What a stream and a channel have in common: flags, bus access and errors. */
export abstract class DmaUnit {
  readonly name: string;
  readonly runs: Runs;
  readonly state: ReturnType<typeof idleState>;
  source: RequestSource | undefined = undefined;
  /** Cycles that slow memory has cost during the present item. */
  waitCycles = 0;

  protected readonly stall: Point;
  private readonly failure: Point;
  private readonly interrupt: Line;

  constructor(
    protected readonly kernel: Kernel,
    readonly controller: DmaController,
    readonly place: UnitPlace,
  ) {
    this.name = place.name;
    this.runs = new Runs(kernel, this);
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
  protected abstract mode(): TransferMode;
  abstract pull(items: number): Uint8Array;
  abstract push(bytes: Uint8Array): void;
  protected abstract enabledEvents(): number;
  protected abstract moveItem(): void;
  /** Clears EN, as hardware does. */
  protected abstract disable(): void;
  /** Limits a run by what the kind of unit needs. `memory` is all that lies ahead of it. */
  abstract limitRun(items: number, memory: Uint8Array): number;

  get faultArmed(): boolean {
    return this.failure.armed || this.stall.armed;
  }

  get wantsService(): boolean {
    const { state } = this;
    if (this.stall.holding) return false;
    return (
      this.holdsBus || (state.remaining > 0 && (state.copies || this.source?.requesting === true))
    );
  }

  describe(): DmaTransfer {
    const { total: items, remaining: remainingItems, peripheralBytes, memoryBytes } = this.state;
    return { name: this.name, items, remainingItems, peripheralBytes, memoryBytes, ...this.mode() };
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

  abandon(): void {
    const { running } = this.state;
    this.disable();
    this.clearEvents(ALL_EVENTS);
    if (running) this.trace('stop');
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
      if (error instanceof Unreachable) {
        this.report(
          'dma-unreachable',
          `cannot reach ${formatHex(error.address)}: ${error.reason}.`,
        );
      } else {
        this.report(
          'dma-bus-error',
          `stopped with TEIF at ${formatHex(error.address)}: ${error.reason}.`,
        );
      }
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
    if (this.failure.strikes()) {
      throw new BusError(address, value !== undefined, 'a fault was injected');
    }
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

  private access(address: number, size: number, value: number | undefined): number {
    const { bus, memories } = this.kernel;
    const isWrite = value !== undefined;
    if (!bus.cellAt(address) || bus.isCpuOnly(address)) {
      const region = memories.find(address);
      if (region ? !region.dmaReachable : bus.isCpuOnly(address)) {
        throw new Unreachable(address, isWrite, this.explainReach(region));
      }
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
