import { readFileSync } from 'node:fs';
import { bootFirmware } from '@mcu/hal';
import { expect, test } from 'vitest';
import { buildExample, SHIPPED_EXAMPLE } from '../src/example';

/** What can be seen from outside, to the millisecond: another compiler may differ by some cycles. */
function behaviourOf(path) {
  const firmware = bootFirmware('stm32g474', readFileSync(path));
  const led = [];
  firmware.pin('PA5').watch((level, time) => led.push([level, Math.round(time * 1000)]));
  firmware.uart('LPUART1').send('`az{ 09\n');
  for (let press = 0; press < 22; press++) {
    firmware.run({ ms: 50 });
    firmware.pin('PC13').drive(press % 2 ? 'floating' : 'high');
  }
  return { led, output: firmware.output, baudRate: firmware.uart('LPUART1').baudRate };
}

test('the shipped image behaves as its source does', () => {
  const shipped = behaviourOf(SHIPPED_EXAMPLE);
  expect(shipped).toEqual(behaviourOf(buildExample()));
  expect(shipped.output).toMatch(/^Hello.*\n`AZ\{ 09\nButton press 1\n[^]*press 11\n$/);
  expect(shipped.led).toHaveLength(5);
});
