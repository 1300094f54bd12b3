import { defineRegisters, UsageError, type Device, type PeripheralContext } from '@mcu/core';

/** The largest value of T and of W. */
export const COUNTER_MAX = 0x7f;
/** The last value of T before the reset, at which EWIF is set. */
export const COUNTER_MIN = 0x40;
/** PCLK cycles per step of the counter, before the WDGTB prescaler. */
export const BASE_STEP_CYCLES = 4096;

/** The layout for an instance's features: the families differ only in WDGTB. */
/* @__NO_SIDE_EFFECTS__ */
export function layoutFor({ prescalerLsb, prescalerBits }: PeripheralContext['features']) {
  return defineRegisters({
    CR: { offset: 0x00, reset: 0x7f, fields: { T: [0, 7], WDGA: [7, 1, 'rs'] } },
    CFR: {
      offset: 0x04,
      reset: 0x7f,
      fields: {
        W: [0, 7],
        EWI: [9, 1, 'rs'],
        WDGTB: [Number(prescalerLsb), Number(prescalerBits)],
      },
    },
    SR: { offset: 0x08, fields: { EWIF: [0, 1, 'rc_w0'] } },
  });
}

/** WWDG's registers, with WDGTB as on the G4 and H7. For any chip's, see `wwdgRegistersOf`. */
export const wwdgRegisters = layoutFor({ prescalerLsb: 11, prescalerBits: 3 });

/** WWDG's registers on a chip: WDGTB is bits 8:7 on the F4, F7 and L4, and 13:11 on the G4 and H7. */
export function wwdgRegistersOf(device: Device): typeof wwdgRegisters {
  const instance = Object.values(device.peripherals).find(({ type }) => type === 'WWDG');
  if (!instance?.features) {
    throw new UsageError('no-such-peripheral', `The ${device.name} has no WWDG.`);
  }
  return layoutFor(instance.features);
}

/** The dividers that WDGTB can select, in the order of its values. */
export function prescalersOf({ CFR }: typeof wwdgRegisters): number[] {
  return Array.from({ length: 2 ** CFR.WDGTB.width }, (_, wdgtb) => 2 ** wdgtb);
}
