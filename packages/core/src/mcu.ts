import type { Memory } from './bus/memory';
import { RccDriver, type Rcc } from './clocks/rcc-driver';
import type { Device } from './device';
import { UsageError } from './errors';
import { Checks } from './hal/checks';
import { NvicDriver, type Interrupts } from './interrupts/nvic-driver';
import type { Diagnostic } from './observe/diagnostics';
import type { Fault, FaultSpec } from './observe/faults';
import { inspect, inspectable, type RegisterValue } from './observe/inspect';
import type { TraceEvent, TraceFilter } from './observe/trace';
import { checkOptions, type McuOptions } from './options';
import type { Peripheral } from './peripheral';
import { HostBus, type Bus } from './runtime/host-bus';
import { Kernel, type ResetRecord } from './runtime/kernel';
import type { RunOptions, Timeout } from './runtime/runner';
import { restoreSnapshot, takeSnapshot } from './state/snapshot';
import type { Duration } from './time/duration';

/**
 * One simulated chip, in its reset state, with the models that you install.
 *
 * @example
 * const mcu = new Mcu(stm32f439, [hash]);
 */
export class Mcu {
  readonly bus: Bus;
  readonly memory: Memory;
  readonly nvic: Interrupts;
  readonly rcc: Rcc;
  /** Switches and hooks for the drivers' input checks. */
  readonly checks = new Checks();
  /** @internal */
  readonly kernel: Kernel;

  constructor(
    readonly device: Device,
    peripherals: readonly Peripheral[] = [],
    options: McuOptions = {},
  ) {
    if (typeof device?.peripherals !== 'object') {
      throw new UsageError(
        'unknown-device',
        'new Mcu() takes a chip from @mcu/core/devices, such as stm32h735.',
      );
    }
    checkOptions(options);
    const kernel = new Kernel(device, options);
    this.kernel = kernel;
    // Printing or comparing a chip should not walk its internals.
    Object.defineProperty(this, 'kernel', { enumerable: false });
    this.bus = new HostBus(kernel.bus, kernel.runner);
    this.memory = kernel.memory;
    this.nvic = new NvicDriver(this, kernel.runner.host);
    this.rcc = new RccDriver(this);
    kernel.powerOn(peripherals);
  }

  /** Seconds since power-on. */
  get time(): number {
    return this.kernel.scheduler.seconds;
  }

  /** CPU cycles since power-on. */
  get cycles(): number {
    return this.kernel.scheduler.now;
  }

  /** The resets so far, oldest first. Power-on is not one. A reset loop keeps the latest 50,000. */
  get resets(): readonly ResetRecord[] {
    return this.kernel.history.resets;
  }

  /** The mistakes that the simulator has seen, each once, with a count. */
  get diagnostics(): readonly Diagnostic[] {
    return this.kernel.diagnostics.list;
  }

  /** The instances that have modelled registers, core's own included: the names that `inspect` takes. */
  get modelled(): string[] {
    return inspectable(this.kernel);
  }

  /** The model of an installed peripheral: that of the named instance, or of the first. */
  model<Model>(peripheral: Peripheral<Model>, instance?: string): Model {
    return this.kernel.instanceOf(peripheral, instance).model;
  }

  /** Runs a TypeScript program, and again from its start after each reset. */
  run(main: () => void, options: RunOptions = {}): void {
    this.kernel.runner.run(main, options);
  }

  /** Lets time pass. Interrupt handlers run, and so does firmware once it is booted. */
  advance(duration: Duration): void {
    this.kernel.runner.advance(duration);
  }

  /**
   * Waits for a condition, which is tested after each event, in no time. False if `timeout` passes
   * first. Without one, a wait that cannot end throws an error that names `what`.
   */
  waitUntil(what: string, condition: () => boolean, timeout?: Timeout): boolean {
    return this.kernel.runner.waitUntil(what, condition, timeout);
  }

  /**
   * Calls `stimulus` after a time, as something outside the chip: it may drive pins or send input.
   * It takes no time, and cannot wait. The returned function cancels it. Snapshots do not hold it.
   */
  after(duration: Duration, stimulus: () => void): () => void {
    return this.kernel.runner.after(duration, stimulus);
  }

  /** WFI: sleeps until an interrupt has been handled, or a masked one is pending. */
  waitForInterrupt(): void {
    this.kernel.runner.waitForInterrupt();
  }

  /** HAL_GetTick: milliseconds since the last reset. It is computed, and needs no SysTick interrupt. */
  getTick(): number {
    const tick = this.kernel.runner.tick();
    this.kernel.runner.afterAccess();
    return tick;
  }

  /** HAL_Delay: as in ST's HAL, it waits for one tick more, so at least `ms`. */
  delay(ms: number): void {
    this.advance(this.kernel.runner.untilAfterTicks(ms));
  }

  /** Pulses the reset pin. */
  reset(): void {
    this.kernel.requestReset('pin');
    this.kernel.runner.afterEvents();
  }

  /** Lets time pass with the core halted by a debugger. Peripherals run on unless DBGMCU freezes them. */
  debugHalt(duration: Duration): void {
    this.kernel.runner.halt(duration);
  }

  /** A modelled peripheral's registers, decoded, with no side effect and even without its clock. */
  inspect(instance: string): RegisterValue[] {
    return inspect(this.kernel, instance);
  }

  /** Calls `listener` for each event until the returned function is called. It changes no result. */
  trace(listener: (event: TraceEvent) => void, filter?: TraceFilter): () => void {
    return this.kernel.tracer.subscribe(listener, filter);
  }

  /** Makes the hardware fail, at a time or at the nth event. */
  inject(fault: FaultSpec): Fault {
    return this.kernel.faults.inject(fault);
  }

  /** All hardware state, in a versioned format. It holds no JavaScript: no drivers, handlers or callbacks. */
  snapshot(): Uint8Array {
    return takeSnapshot(this.kernel);
  }

  /** Returns to a snapshot. One that is damaged or from another chip is refused, and changes nothing. */
  restore(snapshot: Uint8Array): void {
    restoreSnapshot(this.kernel, snapshot);
  }
}
