import { readFileSync } from 'node:fs';
import * as devices from '@mcu/core/devices';
import { expect, test } from 'vitest';
import { layoutOf } from '../src/registers';

const folder = process.env.MCU_REFERENCE_DIR;

test.skipIf(!folder).each(Object.values(devices))(
  "the $name has the USART registers of ST's header, and each field in its place",
  (device) => {
    const { types } = JSON.parse(readFileSync(`${folder}/devices/${device.name}.json`, 'utf8'));
    const registers = Object.values(layoutOf(device.peripherals.USART1.features));
    expect(Object.fromEntries(registers.map(({ name, offset }) => [name, offset]))).toEqual(
      Object.fromEntries(
        Object.entries(types.USART).map(([name, { offset }]) => [name, Number(offset)]),
      ),
    );
    for (const { name, fields } of registers) {
      const expected = types.USART[name].fields;
      // Headers differ in names: TXE_TXFNF for TXE, NCF for NECF, and BRR in two parts or one.
      const named = Object.entries(expected).map(([key, place]) => [key.split('_')[0], place]);
      const places = {
        BRR: [0, 16],
        NECF: expected.NCF,
        ...Object.fromEntries(named),
        ...expected,
      };
      for (const field of fields) {
        expect([field.name, places[field.name]]).toEqual([field.name, [field.lsb, field.width]]);
      }
    }
  },
);
