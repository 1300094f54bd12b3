import type { Core } from '../core';
import type { HaltReason, WatchpointKind } from '../cpu';

interface Watchpoint {
  readonly address: number;
  readonly length: number;
  readonly kind: WatchpointKind;
}

/** What a debugger does to the core: halting, stepping, breakpoints and watchpoints. */
export class Debug {
  attached = false;
  /** Present while the core is halted. */
  reason: HaltReason | undefined = undefined;
  /** Whether the run loop is on the stack. */
  running = false;
  stepping = false;
  /** The instruction that the core was resumed at, which its breakpoint lets pass once. */
  resumedAt: number | undefined = undefined;
  /** While there are watchpoints, every access takes the slow path. */
  watching = false;
  /** Told when an address has gained or lost a breakpoint. */
  onBreakpoint: ((address: number) => void) | undefined = undefined;

  /** Whether the chip knows of the halt. */
  private frozen = false;
  private readonly breakpoints = new Map<number, Set<object>>();
  private readonly watchpoints = new Set<Watchpoint>();

  constructor(private readonly core: Core) {}

  halt(reason: HaltReason): void {
    this.reason ??= reason;
    // Frozen clocks must stop at the CPU's time, which the run loop has yet to reach.
    if (!this.running) this.freeze();
    this.stepping = false;
    this.core.noticeable = true;
    this.core.disturb();
  }

  resume(stepping: boolean): void {
    const kind = this.reason?.kind;
    // After a watchpoint or a request, a breakpoint here has not been reported yet.
    if (stepping || kind === 'breakpoint' || kind === 'step') this.resumedAt = this.core.pc;
    this.reason = undefined;
    this.freeze();
    this.stepping = stepping;
    this.core.disturb();
  }

  /** From a snapshot. The caller tells the chip, once all its parts are loaded. */
  restore(halted: boolean): void {
    this.reason = halted ? { kind: 'request' } : undefined;
    this.frozen = halted;
    this.stepping = false;
    this.resumedAt = undefined;
  }

  /** Tells the chip whether the core is halted. */
  freeze(): void {
    const halted = this.reason !== undefined;
    if (halted !== this.frozen) this.core.port.setHalted((this.frozen = halted));
  }

  hasBreakpoint(address: number): boolean {
    return this.breakpoints.has(address);
  }

  addBreakpoint(address: number): () => void {
    const owner = {};
    const owners = this.breakpoints.get(address) ?? new Set();
    this.breakpoints.set(address, owners.add(owner));
    this.onBreakpoint?.(address);
    return () => {
      if (!owners.delete(owner) || owners.size > 0) return;
      this.breakpoints.delete(address);
      this.onBreakpoint?.(address);
    };
  }

  addWatchpoint(watchpoint: Watchpoint): () => void {
    const update = () => {
      this.watching = this.watchpoints.size > 0;
      this.core.disturb();
    };
    this.watchpoints.add(watchpoint);
    update();
    return () => this.watchpoints.delete(watchpoint) && update();
  }

  /** `address` is unsigned. */
  noteAccess(address: number, size: number, isWrite: boolean): void {
    for (const { address: start, length, kind } of this.watchpoints) {
      const overlaps = address < start + length && start < address + size;
      if (overlaps && kind !== (isWrite ? 'read' : 'write')) {
        this.halt({ kind: 'watchpoint', watch: kind, address: Math.max(address, start) });
      }
    }
  }
}
