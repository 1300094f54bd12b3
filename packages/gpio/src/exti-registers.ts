import { defineRegisters, type Register, type RegisterLayout } from '@mcu/core';
import { perPin } from './registers';

/** EXTI's registers on one family, and the six among them that serve the pins' lines. */
export interface ExtiLayout {
  readonly registers: RegisterLayout;
  readonly pins: Readonly<Record<'IMR' | 'EMR' | 'RTSR' | 'FTSR' | 'SWIER' | 'PR', Register>>;
  /** Whether a SWIER bit stays set until its pending bit is cleared. */
  readonly latchesSoftwareBits: boolean;
}

/** Lines 0 to 15 are the pins'. The bits of the others, which have no source here, are only stored. */
function lines(offset: number, prefix: string) {
  return { offset, fields: perPin(prefix, 1), access: 'rw' } as const;
}

function pending(offset: number, prefix: string) {
  return { offset, fields: perPin(prefix, 1, 'rc_w1') };
}

/** F4 and F7 */
function single(): ExtiLayout {
  const registers = defineRegisters({
    IMR: lines(0x00, 'MR'),
    EMR: lines(0x04, 'MR'),
    RTSR: lines(0x08, 'TR'),
    FTSR: lines(0x0c, 'TR'),
    SWIER: lines(0x10, 'SWIER'),
    PR: pending(0x14, 'PR'),
  });
  return { registers, pins: registers, latchesSoftwareBits: true };
}

/** L4 and G4 */
function banked(imr1Reset: number, imr2Reset: number): ExtiLayout {
  const registers = defineRegisters({
    IMR1: { ...lines(0x00, 'IM'), reset: imr1Reset },
    EMR1: lines(0x04, 'EM'),
    RTSR1: lines(0x08, 'RT'),
    FTSR1: lines(0x0c, 'FT'),
    SWIER1: lines(0x10, 'SWI'),
    PR1: pending(0x14, 'PIF'),
    IMR2: { offset: 0x20, reset: imr2Reset },
    EMR2: { offset: 0x24 },
    RTSR2: { offset: 0x28 },
    FTSR2: { offset: 0x2c },
  });
  return { registers, pins: firstBank(registers), latchesSoftwareBits: true };
}

/** H7 */
function domains(imr1Reset: number): ExtiLayout {
  const registers = defineRegisters({
    RTSR1: lines(0x00, 'TR'),
    FTSR1: lines(0x04, 'TR'),
    SWIER1: { offset: 0x08, fields: perPin('SWIER', 1, 'w') },
    D3PMR1: { offset: 0x0c },
    D3PCR1L: { offset: 0x10 },
    D3PCR1H: { offset: 0x14 },
    RTSR2: { offset: 0x20 },
    FTSR2: { offset: 0x24 },
    RTSR3: { offset: 0x40 },
    FTSR3: { offset: 0x44 },
    IMR1: { ...lines(0x80, 'IM'), reset: imr1Reset },
    EMR1: lines(0x84, 'EM'),
    PR1: pending(0x88, 'PR'),
    IMR2: { offset: 0x90 },
    EMR2: { offset: 0x94 },
    IMR3: { offset: 0xa0 },
    EMR3: { offset: 0xa4 },
  });
  return { registers, pins: firstBank(registers), latchesSoftwareBits: false };
}

function firstBank(bank: Record<`${keyof ExtiLayout['pins']}1`, Register>): ExtiLayout['pins'] {
  const { IMR1: IMR, EMR1: EMR, RTSR1: RTSR, FTSR1: FTSR, SWIER1: SWIER, PR1: PR } = bank;
  return { IMR, EMR, RTSR, FTSR, SWIER, PR };
}

/** The `features` of a chip's EXTI. Lines that need no edge start unmasked, which differs by chip. */
export interface ExtiFeatures {
  readonly layout?: 'single' | 'banked' | 'domains';
  readonly imr1Reset?: number;
  readonly imr2Reset?: number;
}

export function extiLayout({ layout, imr1Reset = 0, imr2Reset = 0 }: ExtiFeatures): ExtiLayout {
  if (layout === 'domains') return domains(imr1Reset);
  return layout === 'banked' ? banked(imr1Reset, imr2Reset) : single();
}
