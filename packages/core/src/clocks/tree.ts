import type { BusName, FieldPath, PllFactor, RccDescription } from '../device';

/** Reads a field of RCC, from the model's side or over the bus. */
export type FieldReader = (path: FieldPath) => number;

/** The divider for each code of an AHB-style (4-bit) and an APB-style (3-bit) prescaler. */
export const AHB_DIVIDERS = [1, 1, 1, 1, 1, 1, 1, 1, 2, 4, 8, 16, 64, 128, 256, 512];
export const APB_DIVIDERS = [1, 1, 1, 1, 2, 4, 8, 16];

const FRACTION_STEPS = 8192;

/** The arithmetic of a clock tree, over the values of its registers. */
export class ClockTree {
  constructor(
    private readonly rcc: RccDescription,
    private readonly hseHz: number,
    private readonly get: FieldReader,
  ) {}

  /** What an oscillator gives once it runs. 0 if it cannot: no crystal, or a PLL without input. */
  oscillatorHz(name: string): number {
    if (name === 'HSE') return this.hseHz;
    if (name === 'PLL') return this.vcoHz() / this.factor(this.rcc.pll.p);
    const { hz = 0, shift, ranges } = this.rcc.oscillators[name] ?? {};
    if (ranges) {
      return ranges.hz[this.get(this.get(ranges.useRange) ? ranges.range : ranges.resetRange)] ?? 0;
    }
    return shift ? hz / 2 ** this.get(shift) : hz;
  }

  pllSource(): string {
    return this.rcc.pll.sources[this.get(this.rcc.pll.source)] ?? '';
  }

  /** The oscillator that drives SYSCLK. */
  systemSource(): string {
    return this.rcc.systemSources[this.get('CFGR.SWS')]!;
  }

  sysclkHz(): number {
    return this.oscillatorHz(this.systemSource());
  }

  cpuHz(): number {
    return this.sysclkHz() / AHB_DIVIDERS[this.get(this.rcc.cpuPrescaler)]!;
  }

  /** CPU cycles per cycle of a bus. */
  divider(bus: BusName): number {
    const prescaler = this.rcc.buses[bus]?.prescaler;
    const code = prescaler ? this.get(prescaler) : 0;
    return bus === 'ahb' ? AHB_DIVIDERS[code]! : this.divider('ahb') * APB_DIVIDERS[code]!;
  }

  private vcoHz(): number {
    const { m, n, fraction } = this.rcc.pll;
    if (this.factor(m) === 0) return 0;
    const part = fraction && this.get(fraction[0]) ? this.get(fraction[1]) / FRACTION_STEPS : 0;
    return (this.oscillatorHz(this.pllSource()) * (this.factor(n) + part)) / this.factor(m);
  }

  private factor({ field, plus, times }: PllFactor): number {
    return (this.get(field) + plus) * times;
  }
}
