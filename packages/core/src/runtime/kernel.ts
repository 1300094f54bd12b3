import { HostMemory } from '../bus/memory';
import { MemoryMap } from '../bus/memory-map';
import { SystemBus } from '../bus/system-bus';
import { UnmodelledPeripherals } from '../bus/unmodelled';
import { RccModel } from '../clocks/rcc-model';
import type { Device, PeripheralInstance } from '../device';
import { DmaFabric } from '../dma/fabric';
import { UsageError } from '../errors';
import { Nvic } from '../interrupts/nvic';
import { attachNvicRegisters } from '../interrupts/nvic-model';
import { NVIC_BASE, SCB_BASE, SYSTICK_BASE } from '../interrupts/registers';
import { attachScbRegisters } from '../interrupts/scb-model';
import { SysTick } from '../interrupts/systick';
import { offerBitFlips } from '../observe/bit-flip';
import { Diagnostics } from '../observe/diagnostics';
import { Faults } from '../observe/faults';
import { Tracer } from '../observe/trace';
import type { McuOptions } from '../options';
import type { Peripheral, ResetCause } from '../peripheral';
import type { Bank, RegisterBank } from '../registers/bank';
import { StateStore } from '../state/store';
import { FlagBlocks, resolveOptionBits } from '../system/flag-blocks';
import { attachSignature } from '../system/signature';
import { ClockDomain, type Alarm } from '../time/clock';
import { Scheduler } from '../time/scheduler';
import { Runner } from './runner';
import { Site } from './site';

export interface ResetRecord {
  readonly cause: ResetCause;
  /** Seconds since power-on. */
  readonly time: number;
}

/** A chip caught in a reset loop keeps this many of its latest resets, at least. */
const KEPT_RESETS = 50_000;

/** The hardware of one chip, wired together. `Mcu` is its public face. */
export class Kernel {
  readonly store = new StateStore();
  readonly banks: Bank[] = [];
  readonly sites = new Map<string, Site>();
  readonly scheduler: Scheduler;
  readonly diagnostics: Diagnostics;
  readonly faults: Faults;
  readonly memories: MemoryMap;
  readonly memory: HostMemory;
  readonly bus: SystemBus;
  readonly tracer: Tracer;
  readonly nvic: Nvic;
  readonly scb: RegisterBank;
  readonly rcc: RccModel;
  readonly dma: DmaFabric;
  readonly runner: Runner;
  readonly optionBits: ReadonlyMap<string, number>;
  /** The HAL's time base: 1 kHz, in step with the last reset. */
  readonly tickClock: ClockDomain;
  readonly history = {
    resets: [] as ResetRecord[],
    resetCount: 0,
    tickAtReset: 0,
    requestedReset: '',
  };
  /** Run when the hardware has been reset. */
  readonly resetListeners: (() => void)[] = [];

  private readonly unmodelled: UnmodelledPeripherals;
  private readonly flagBlocks: FlagBlocks;
  private readonly resetAlarm: Alarm;
  private readonly models = new Map<Peripheral, Map<string, unknown>>();

  constructor(
    readonly device: Device,
    readonly options: McuOptions,
  ) {
    const { store } = this;
    const scheduler = (this.scheduler = new Scheduler(options.bursts ?? true));
    store.keepProperty('time.cycles', scheduler, 'now');
    store.keep('time.epoch', scheduler.epoch);
    store.keep('resets', this.history);
    this.diagnostics = new Diagnostics(scheduler, store, options.onDiagnostic);
    this.faults = new Faults(scheduler);
    this.memories = new MemoryMap(device, options.ram ?? [], store);
    this.memory = new HostMemory(this.memories, device, store);
    this.unmodelled = new UnmodelledPeripherals(device, this.diagnostics, store);
    this.bus = new SystemBus(device, this.memories, this.unmodelled, scheduler, this.diagnostics);
    this.tracer = new Tracer(scheduler, this.bus, this.banks);
    this.nvic = new Nvic(device, scheduler, this.diagnostics, this.tracer, store);
    this.optionBits = resolveOptionBits(device, options.optionBits ?? {});

    const resetClock = new ClockDomain('reset', scheduler, store);
    resetClock.setDivider(1);
    this.resetAlarm = resetClock.alarm('requested', () =>
      this.reset(this.history.requestedReset as ResetCause),
    );
    this.tickClock = new ClockDomain('tick', scheduler, store);

    // RCC comes first, so that the clocks are right when the others start after a reset.
    this.rcc = new RccModel(
      this,
      this.addSite('RCC', device.peripherals.RCC!),
      options.hseHz ?? device.hseHz,
    );
    this.flagBlocks = new FlagBlocks(this);
    attachSignature(this);
    attachNvicRegisters(this.addCoreSite('NVIC', NVIC_BASE), this.nvic);
    this.scb = attachScbRegisters(this.addCoreSite('SCB', SCB_BASE), this.nvic);
    new SysTick(this.addCoreSite('SysTick', SYSTICK_BASE), this.nvic);
    this.dma = new DmaFabric(this);
    offerBitFlips(this);
    this.runner = new Runner(this, options.waitLimit ?? { s: 10 });
  }

  /** Installs the models and brings the chip to its reset state. */
  powerOn(peripherals: readonly Peripheral[]): void {
    if (
      !Array.isArray(peripherals) ||
      peripherals.some((peripheral) => typeof peripheral?.install !== 'function')
    ) {
      throw new UsageError(
        'bad-peripheral',
        'A chip takes a list of peripherals such as [hash, wwdg], not drivers or names.',
      );
    }
    // Simultaneous events fire in the order of installation, which must not depend on the caller's.
    const byType = (a: Peripheral, b: Peripheral) =>
      Number(a.type > b.type) - Number(a.type < b.type);
    for (const peripheral of [...peripherals].sort(byType)) this.install(peripheral);
    for (const site of this.sites.values()) site.start();
    this.tickClock.setHz(1000);
  }

  /** A second chip like this one, in its reset state. */
  twin(): Kernel {
    const twin = new Kernel(this.device, { ...this.options, onDiagnostic: undefined });
    twin.powerOn([...this.models.keys()]);
    return twin;
  }

  /** `partial` leaves the instance's other registers unmodelled rather than reserved. */
  addSite(name: string, instance: PeripheralInstance, partial = false): Site {
    if (this.sites.has(name)) {
      throw new UsageError('duplicate-model', `${name} has a model already.`);
    }
    const site = new Site(this, name, instance);
    this.sites.set(name, site);
    if (!partial) this.unmodelled.modelled.add(name);
    return site;
  }

  /** A block inside the Cortex-M, which is always clocked. */
  addCoreSite(name: string, base: number): Site {
    return this.addSite(name, { type: name, base, size: 0 });
  }

  /** The named instance of an installed peripheral, or its first. */
  instanceOf<Model>(peripheral: Peripheral<Model>, name?: string): { name: string; model: Model } {
    if (typeof peripheral?.install !== 'function') {
      throw new UsageError(
        'bad-peripheral',
        'Expected a peripheral such as hash or wwdg, not a driver or a name.',
      );
    }
    const { type } = peripheral;
    const models = this.models.get(peripheral) as Map<string, Model> | undefined;
    if (!models) {
      throw new UsageError(
        'not-installed',
        `${type} is not installed in this chip. Add it to the list given to new Mcu().`,
      );
    }
    const found = name ?? models.keys().next().value;
    if (found === undefined || !models.has(found)) {
      const others = models.size ? ` It has ${[...models.keys()].join(', ')}.` : '';
      throw new UsageError(
        'no-such-peripheral',
        `The ${this.device.name} has no ${name ?? type}.${others}`,
      );
    }
    return { name: found, model: models.get(found)! };
  }

  requestReset(cause: ResetCause): void {
    if (this.resetAlarm.armed) return;
    this.history.requestedReset = cause;
    this.resetAlarm.after(0);
  }

  /** A debugger has halted the core, or let it go. SysTick and peripherals with a freeze bit follow. */
  setHalted(halted: boolean): void {
    this.flagBlocks.setHalted(halted);
  }

  private install(peripheral: Peripheral): void {
    if (this.models.has(peripheral)) return;
    for (const required of peripheral.requires) this.install(required);
    this.models.set(peripheral, peripheral.install(this));
  }

  /** A system reset. RAM, the backup domain and the debug registers keep their contents. */
  private reset(cause: ResetCause): void {
    const { history, scheduler } = this;
    if (history.resets.length >= 2 * KEPT_RESETS) history.resets.splice(0, KEPT_RESETS);
    history.resets.push({ cause, time: scheduler.seconds });
    history.resetCount++;
    history.requestedReset = '';
    if (this.tracer.on) this.tracer.emit({ kind: 'reset', source: 'NRST', cause });

    const sites = [...this.sites.values()].filter((site) => !site.survivesReset);
    this.rcc.noteReset(cause);
    for (const site of sites) site.clear();
    this.nvic.reset();
    this.unmodelled.reset();
    this.memories.reset();
    this.memory.unmapAll();
    for (const site of sites) site.start();
    this.tickClock.restartCycle();
    history.tickAtReset = this.tickClock.cycles;
    scheduler.wake();
    for (const listener of this.resetListeners) listener();
  }
}
