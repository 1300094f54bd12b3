import type { Device, FieldPath, PeripheralInstance } from '../device';
import { exceptionOf } from '../interrupts/exceptions';
import { InterruptLine } from '../interrupts/interrupt-line';
import { Point, type FaultPoint } from '../observe/faults';
import type {
  DmaRequest,
  DmaWiring,
  Line,
  Peripheral,
  PeripheralContext,
  ResetCause,
} from '../peripheral';
import { Bank, type BankOwner, type Cell, type RegisterBankOptions } from '../registers/bank';
import type { RegisterLayout } from '../registers/layout';
import { assignPlain, type PlainRecord } from '../state/plain';
import { ClockDomain } from '../time/clock';
import type { Kernel } from './kernel';

/** One instance's place on the chip: its clock, its reset, and all that its model has created. */
export class Site implements PeripheralContext, BankOwner {
  readonly device: Device;
  readonly features: PeripheralContext['features'];
  readonly clock: ClockDomain;
  readonly banks: Bank[] = [];
  accessible = true;
  /** Only power-on resets it. */
  survivesReset = false;

  private readonly supply = {
    divider: 1,
    hz: 0,
    enabled: true,
    forced: false,
    inReset: false,
    frozen: false,
  };
  private readonly clockFault: Point | undefined;
  private readonly faultPoints: Point[] = [];
  private readonly clearers: (() => void)[] = [];
  private readonly resetHooks: (() => void)[] = [];
  private readonly restoreHooks: (() => void)[] = [];
  private readonly clockHooks: (() => void)[] = [];
  private readonly partCounts = new Map<string, number>();
  private knownHz = 0;

  constructor(
    private readonly kernel: Kernel,
    readonly name: string,
    readonly instance: PeripheralInstance,
  ) {
    this.device = kernel.device;
    this.features = instance.features ?? {};
    this.clock = new ClockDomain(`${name}.clock`, kernel.scheduler, kernel.store);
    kernel.store.keep(`${name}.supply`, this.supply, () => {
      this.knownHz = this.clock.hz;
      this.applySupply();
      for (const hook of this.restoreHooks) hook();
    });
    if (instance.gate || name === 'SysTick') {
      const apply = () => this.applySupply();
      this.clockFault = this.addFaultPoint(new Point('stopped-clock', name, apply, apply));
    }
    this.applySupply();
  }

  get time(): number {
    return this.kernel.scheduler.seconds;
  }

  get remainingDelay(): number | undefined {
    return this.kernel.runner.remainingDelay();
  }

  registers(layout: RegisterLayout, options?: RegisterBankOptions): Bank {
    return this.addBank(this, 0, layout, options);
  }

  /** Registers that have a name of their own within the instance, as a DMA stream's do. */
  subBlock(name: string, offset: number, layout: RegisterLayout): Bank {
    const isAccessible = () => this.accessible;
    const owner: BankOwner = {
      name,
      clock: this.clock,
      get accessible() {
        return isAccessible();
      },
      canProgress: () => this.canProgress(),
      reportInaccessible: (cell, isWrite) => this.reportInaccessible(cell, isWrite),
    };
    return this.addBank(owner, offset, layout);
  }

  state<State extends object>(initial: () => State): State {
    const state = this.keep('state', initial());
    this.clearers.push(() => assignPlain(state as PlainRecord, initial() as PlainRecord));
    return state;
  }

  externalState<State extends object>(state: State): State {
    return this.keep('external', state);
  }

  externalClock(name: string): ClockDomain {
    return new ClockDomain(`${this.name}.${name}`, this.kernel.scheduler, this.kernel.store);
  }

  onReset(hook: () => void): void {
    this.resetHooks.push(hook);
  }

  onRestore(hook: () => void): void {
    this.restoreHooks.push(hook);
  }

  onClockChange(hook: () => void): void {
    this.clockHooks.push(hook);
  }

  interrupt(name = this.instance.irq ?? this.name): Line {
    const line = new InterruptLine(
      this.kernel.nvic,
      exceptionOf(this.device, name),
      name,
      this.kernel.faults,
    );
    this.keep('interrupt', line.state);
    return this.lowerOnReset(line);
  }

  dmaRequest(name: string, wiring?: DmaWiring): DmaRequest {
    const line = this.kernel.dma.addRequest(name, this.instance.base, wiring);
    this.keep('request', line.state);
    return this.lowerOnReset(line);
  }

  dmaSignal(name: string): Line {
    return this.lowerOnReset(this.kernel.dma.signal(name));
  }

  requestReset(cause: ResetCause): void {
    this.kernel.requestReset(cause);
  }

  report(code: string, message: string | (() => string)): void {
    this.kernel.diagnostics.report(code, this.name, message);
  }

  fault(kind: string, onEnd?: () => void): FaultPoint {
    return this.addFaultPoint(new Point(kind, this.name, onEnd));
  }

  tracePin(pin: string, level: boolean): void {
    if (this.kernel.tracer.on) this.kernel.tracer.emit({ kind: 'pin', source: pin, level });
  }

  required<Model>(peripheral: Peripheral<Model>): Model {
    return this.kernel.instanceOf(peripheral).model;
  }

  rccField(path: FieldPath): number {
    return this.kernel.rcc.get(path);
  }

  optionBit(name: string): number | undefined {
    return this.kernel.optionBits.get(name);
  }

  forceClock(): void {
    this.supply.forced = true;
    this.applySupply();
  }

  remapBootMemory(name: string): void {
    if (this.device.cpu.bootAlias) this.kernel.memories.remapBoot(name);
  }

  canProgress(): boolean {
    const ending = this.faultPoints.some((point) => point.holding && point.timed);
    return ending || (this.clock.hz > 0 && this.clock.hasArmedAlarm());
  }

  reportInaccessible(cell: Cell, isWrite: boolean): void {
    const report = (code: string, message: () => string) =>
      this.kernel.diagnostics.reportAccess(isWrite, code, this.name, message);
    const [register, bit] = this.instance.gate ?? [];
    const access = `${cell.owner.name}.${cell.name} was accessed while ${this.name}`;
    if (this.supply.inReset) {
      report(
        'held-in-reset',
        () => `${access} is held in reset, so writes are lost. Clear its reset bit in RCC first.`,
      );
    } else {
      report(
        'clock-disabled',
        () =>
          `${access} has no clock: writes are lost and reads give 0. Set bit ${bit} of RCC.${register} first.`,
      );
    }
  }

  /** The clock before its gate: the CPU clock over `divider`, or else `hz`. */
  setClockSource(divider: number, hz: number): void {
    this.supply.divider = divider;
    this.supply.hz = hz;
    this.applySupply();
  }

  /** Takes effect with the next `setClockSource`. */
  setGate(enabled: boolean, inReset: boolean): void {
    const entersReset = inReset && !this.supply.inReset;
    this.supply.enabled = enabled;
    this.supply.inReset = inReset;
    if (!entersReset) return;
    this.clear();
    this.start();
  }

  /** Stops the clock for a debugger, and leaves the registers accessible. */
  setFrozen(frozen: boolean): void {
    this.supply.frozen = frozen;
    this.applySupply();
  }

  /** The first half of a reset: everything returns to its initial value. */
  clear(): void {
    this.supply.forced = false;
    this.clock.cancelAlarms();
    for (const clear of this.clearers) clear();
  }

  /** The second half, once every peripheral is cleared. */
  start(): void {
    for (const hook of this.resetHooks) hook();
  }

  private applySupply(): void {
    const { divider, hz, enabled, forced, inReset, frozen } = this.supply;
    this.accessible = (enabled || forced) && !inReset;
    if (!this.accessible || frozen || this.clockFault?.holding) this.clock.setDivider(0);
    else if (divider) this.clock.setDivider(divider);
    else this.clock.setHz(hz);
    if (this.clock.hz === this.knownHz) return;
    this.knownHz = this.clock.hz;
    for (const hook of this.clockHooks) hook();
  }

  private addBank(
    owner: BankOwner,
    offset: number,
    layout: RegisterLayout,
    options?: RegisterBankOptions,
  ): Bank {
    const bank = new Bank(owner, this.instance.base + offset, layout, options);
    for (const cell of bank.cells) this.kernel.bus.attach(cell);
    this.banks.push(bank);
    this.kernel.banks.push(bank);
    this.keep('registers', { words: bank.words });
    this.clearers.push(() => bank.reset());
    return bank;
  }

  private addFaultPoint(point: Point): Point {
    this.faultPoints.push(point);
    return this.kernel.faults.add(point);
  }

  private lowerOnReset<Wire extends Line>(line: Wire): Wire {
    this.clearers.push(() => line.set(false));
    return line;
  }

  /** Parts of one kind are numbered in the order of their creation. */
  private keep<State extends object>(kind: string, state: State): State {
    const number = this.partCounts.get(kind) ?? 0;
    this.partCounts.set(kind, number + 1);
    return this.kernel.store.keep(`${this.name}.${kind}${number}`, state);
  }
}
