import { defineRegisters, type Access, type FieldSpec } from '@mcu/core';

export const PINS_PER_PORT = 16;

/** A field for each of `count` pins or lines: `MODE0`, `MODE1` and so on. */
export function perPin(
  prefix: string,
  width: number,
  access: Access = 'rw',
  count = PINS_PER_PORT,
  firstBit = 0,
): Record<string, FieldSpec> {
  const fields: Record<string, FieldSpec> = {};
  for (let pin = 0; pin < count; pin++) {
    fields[`${prefix}${pin}`] = [firstBit + pin * width, width, access];
  }
  return fields;
}

/** A GPIO port. Only the L4 and the G4 have BRR, and reset values depend on the port. */
export const gpioRegisters = /* @__PURE__ */ (() =>
  defineRegisters({
    MODER: { offset: 0x00, fields: perPin('MODE', 2) },
    OTYPER: { offset: 0x04, fields: perPin('OT', 1) },
    OSPEEDR: { offset: 0x08, fields: perPin('OSPEED', 2) },
    PUPDR: { offset: 0x0c, fields: perPin('PUPD', 2) },
    IDR: { offset: 0x10, fields: perPin('ID', 1, 'r') },
    ODR: { offset: 0x14, fields: perPin('OD', 1) },
    BSRR: { offset: 0x18, fields: { ...perPin('BS', 1, 'w'), ...perPin('BR', 1, 'w', 16, 16) } },
    LCKR: { offset: 0x1c, fields: { ...perPin('LCK', 1), LCKK: [16, 1] } },
    AFR: { offset: 0x20, count: 2, fields: perPin('AFSEL', 4, 'rw', 8) },
    BRR: { offset: 0x28, fields: perPin('BR', 1, 'w') },
  }))();
