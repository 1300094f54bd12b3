import type { FieldPath, RccDescription } from '../device';
import { UsageError } from '../errors';
import { formatHz } from '../format';
import type { ResetCause } from '../peripheral';
import type { Bank } from '../registers/bank';
import {
  describedLayout,
  fieldAt,
  type Field,
  type Register,
  type RegisterLayout,
} from '../registers/layout';
import type { Kernel } from '../runtime/kernel';
import type { Site } from '../runtime/site';
import { ClockTree } from './tree';

const MAX_HSE_HZ = 100e6;

/** Reset and clock control. Oscillators are ready at once, and each write takes effect at once. */
export class RccModel {
  readonly layout: RegisterLayout;
  private readonly description: RccDescription;
  private readonly bank: Bank;
  private readonly tree: ClockTree;
  private readonly fields = new Map<FieldPath, Field>();
  /** Carries registers across a system reset. */
  private survivors: [Register, number][] = [];

  constructor(
    private readonly kernel: Kernel,
    private readonly site: Site,
    readonly hseHz: number,
  ) {
    if (!(hseHz === 0 || (hseHz >= 1000 && hseHz <= MAX_HSE_HZ))) {
      throw new UsageError(
        'bad-clock',
        `The crystal must be from 1 kHz to 100 MHz, or 0 for none, not ${hseHz} Hz.`,
      );
    }
    this.description = kernel.device.rcc;
    this.layout = describedLayout(this.description.registers);
    this.bank = site.registers(this.layout);
    this.tree = new ClockTree(this.description, hseHz, (path) => this.get(path));
    for (const register of Object.values(this.layout)) {
      this.bank.on(register, {
        write: (written, previous) => this.afterWrite(register, written, previous),
        locked: () => this.get(this.description.oscillators.PLL!.ready) === 1,
      });
    }
    site.onReset(() => {
      for (const [register, value] of this.survivors) this.bank.write(register, value);
      this.settle();
    });
  }

  field(path: FieldPath): Field {
    let field = this.fields.get(path);
    if (!field) this.fields.set(path, (field = fieldAt(this.layout, path)));
    return field;
  }

  get(path: FieldPath): number {
    return this.bank.get(this.field(path));
  }

  /** Call before a system reset: its flags join those of earlier resets, and the backup domain stays. */
  noteReset(cause: ResetCause): void {
    const { resetFlags, everyResetSets } = this.description;
    for (const path of [resetFlags[cause]!, ...everyResetSets]) this.set(path, 1);
    const { register } = this.field(resetFlags[cause]!);
    const flags = this.resetFlagMask();
    this.survivors = [
      [register, (register.reset & ~flags) | (this.bank.read(register) & flags)],
      [this.layout.BDCR!, this.bank.read(this.layout.BDCR!)],
    ];
  }

  /** Gives every peripheral the clock and reset that the registers say. */
  supplyAll(): void {
    for (const site of this.kernel.sites.values()) this.supply(site);
  }

  private set(path: FieldPath, value: number | boolean): void {
    this.bank.set(this.field(path), value);
  }

  private resetFlagMask(): number {
    const remove = this.field(this.description.removeResetFlags);
    return remove.register.fields.reduce(
      (mask, field) => (field.lsb > remove.lsb ? mask | field.mask : mask),
      0,
    );
  }

  private afterWrite(register: Register, written: number, previous: number): void {
    const remove = this.field(this.description.removeResetFlags);
    if (register === remove.register && remove.isSet(written)) {
      this.bank.write(register, this.bank.read(register) & ~this.resetFlagMask());
    }
    for (const { instance } of this.kernel.sites.values()) {
      if (instance.gateSetOnly && instance.gate?.[0] === register.name) {
        this.bank.write(register, this.bank.read(register) | (previous & (1 << instance.gate[1])));
      }
    }
    this.settle();
  }

  private settle(): void {
    this.startOscillators();
    this.switchSystemClock();
    this.startOscillators();
    const { scheduler, device } = this.kernel;
    const hz = this.tree.cpuHz();
    // A reserved setting of the running oscillator gives no frequency; the last one then holds.
    if (hz > 0) scheduler.setHz(hz);
    if (hz > device.maxClockHz) {
      this.site.report(
        'clock-too-fast',
        `The CPU clock is ${formatHz(hz)}, above the ${formatHz(device.maxClockHz)} limit of the ${device.name}. ` +
          `Check that the crystal (${formatHz(this.hseHz)} here) is the one that the program expects.`,
      );
    }
    this.supplyAll();
  }

  private startOscillators(): void {
    const { oscillators } = this.description;
    const system = this.tree.systemSource();
    const inUse = system === 'PLL' ? [system, this.tree.pllSource()] : [system];
    // The PLL is listed after its sources.
    for (const [name, { on, ready }] of Object.entries(oscillators)) {
      // Hardware refuses to stop what the CPU runs on.
      if (inUse.includes(name)) this.set(on, 1);
      this.set(ready, this.get(on) === 1 && (inUse.includes(name) || this.canStart(name)));
    }
  }

  private canStart(name: string): boolean {
    if (name === 'HSE') return this.hseHz > 0;
    return (
      name !== 'PLL' || (this.isReady(this.tree.pllSource()) && this.tree.oscillatorHz(name) > 0)
    );
  }

  private isReady(name: string): boolean {
    const oscillator = this.description.oscillators[name];
    return oscillator !== undefined && this.get(oscillator.ready) === 1;
  }

  /** A switch waits until its source is ready. */
  private switchSystemClock(): void {
    const { systemSources, pll } = this.description;
    const wanted = systemSources[this.get('CFGR.SW')] ?? '';
    const blocked =
      wanted === 'PLL' && pll.outputEnable !== undefined && this.get(pll.outputEnable) === 0;
    if (this.isReady(wanted) && !blocked) this.set('CFGR.SWS', this.get('CFGR.SW'));
  }

  private supply(site: Site): void {
    const { gate, resettable = true, kernelClock, base } = site.instance;
    if (!gate) {
      // The Cortex-M's own blocks choose their clocks themselves.
      if (base < 0xe0000000) site.setClockSource(this.tree.divider('ahb'), 0);
      return;
    }
    const [enableRegister, bit] = gate;
    const [bus, resetRegister] = this.description.gates[enableRegister]!;
    const bitIn = (register: string) => (this.bank.read(this.layout[register]!) & (1 << bit)) !== 0;
    site.setGate(bitIn(enableRegister), resettable && bitIn(resetRegister));
    const source = kernelClock ? (kernelClock[1][this.get(kernelClock[0])] ?? '') : 'bus';
    if (source === 'bus') site.setClockSource(this.tree.divider(bus), 0);
    else if (source === 'SYSCLK') site.setClockSource(0, this.tree.sysclkHz());
    else site.setClockSource(0, this.isReady(source) ? this.tree.oscillatorHz(source) : 0);
  }
}
