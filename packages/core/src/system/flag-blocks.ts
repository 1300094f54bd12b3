import type { Device, FlagBlockDescription } from '../device';
import { UsageError } from '../errors';
import type { Bank } from '../registers/bank';
import { describedLayout, fieldAt, type RegisterLayout } from '../registers/layout';
import type { Kernel } from '../runtime/kernel';
import type { Site } from '../runtime/site';

/** The chip's option bits: each is 1, as in erased flash, unless the user has chosen otherwise. */
export function resolveOptionBits(
  device: Device,
  chosen: Readonly<Record<string, number>>,
): Map<string, number> {
  const names = Object.values(device.flagBlocks).flatMap((block) =>
    Object.keys(block.optionBits ?? {}),
  );
  for (const [name, value] of Object.entries(chosen)) {
    if (!names.includes(name)) {
      throw new UsageError('bad-option-bit', `The ${device.name} has no option bit ${name}.`);
    }
    if (value !== 0 && value !== 1) {
      throw new UsageError('bad-option-bit', `${name} must be 0 or 1, not ${value}.`);
    }
  }
  return new Map(names.map((name) => [name, chosen[name] ?? 1]));
}

/** PWR, FLASH and DBGMCU: storage, ready flags that follow at once, and the debug freeze. */
export class FlagBlocks {
  private halted = false;
  private readonly debug: { bank: Bank; layout: RegisterLayout };

  constructor(private readonly kernel: Kernel) {
    const blocks = new Map(
      Object.entries(kernel.device.flagBlocks).map(([name, block]) => {
        const site = kernel.addSite(name, kernel.device.peripherals[name]!, block.partial);
        return [name, { site, ...attachBlock(site, block) }];
      }),
    );
    const { site, bank, layout } = (this.debug = blocks.get('DBGMCU')!);
    bank.write(layout.IDCODE!, kernel.device.idCode);
    for (const register of Object.values(layout)) {
      bank.on(register, { write: () => this.setHalted(this.halted) });
    }
    site.onRestore(() => this.setHalted(this.halted));
  }

  setHalted(halted: boolean): void {
    this.halted = halted;
    const { bank, layout } = this.debug;
    // SysTick does not count in Debug state (ARMv7-M, B3.3.1).
    this.kernel.sites.get('SysTick')!.setFrozen(halted);
    for (const site of this.kernel.sites.values()) {
      if (!site.instance.debugFreeze) continue;
      const [register, bit] = site.instance.debugFreeze;
      site.setFrozen(halted && (bank.read(layout[register]!) & (1 << bit)) !== 0);
    }
  }
}

function attachBlock(
  site: Site,
  block: FlagBlockDescription,
): { bank: Bank; layout: RegisterLayout } {
  const layout = describedLayout(block.registers);
  const bank = site.registers(layout);
  const mirrors = (block.mirrors ?? []).map(
    ([from, to]) => [fieldAt(layout, from), fieldAt(layout, to)] as const,
  );
  const follow = () => {
    for (const [from, to] of mirrors) bank.set(to, bank.get(from));
  };
  for (const [from] of mirrors) bank.on(from.register, { write: follow });
  site.survivesReset = block.survivesReset ?? false;
  site.onReset(() => {
    follow();
    for (const [name, path] of Object.entries(block.optionBits ?? {})) {
      bank.set(fieldAt(layout, path), site.optionBit(name)!);
    }
  });
  return { bank, layout };
}
