import { readFileSync } from 'node:fs';
import { bootFirmware } from '@mcu/hal';
import { expect, test } from 'vitest';

const image = readFileSync(new URL('firmware/blinky.elf', import.meta.url));

function boot() {
  const firmware = bootFirmware('stm32g474', image);
  firmware.untilText('Hello from an STM32G474\n');
  return firmware;
}

test('the LED is lit for 250 ms', () => {
  const firmware = boot();
  firmware.untilPin('PA5', 'high');
  const lit = firmware.mcu.time;
  firmware.untilPin('PA5', 'low');
  expect(firmware.mcu.time - lit).toBeCloseTo(0.25, 5);
});

test('a variable sets the pace of the LED', () => {
  const firmware = boot();
  const changes: string[] = [];
  firmware.pin('PA5').watch((level) => changes.push(level));
  firmware.write('half_period_ms', 10);
  firmware.run({ s: 1 });
  expect(changes).toHaveLength(100);
});

test('each press of the button is counted and reported', () => {
  const firmware = boot();
  for (const count of ['1', '2']) {
    firmware.pin('PC13').drive('high');
    expect(firmware.untilText(/Button press (\d+)\n/)[1]).toBe(count);
    firmware.pin('PC13').drive('floating');
  }
  expect(firmware.read('presses')).toBe(2);
});

test('the serial port echoes in capitals, and the firmware makes no mistake', () => {
  const firmware = boot();
  firmware.uart('LPUART1').send('quiet, please\n');
  firmware.untilText('QUIET, PLEASE\n', { ms: 5 });
  expect(firmware.mcu.diagnostics).toEqual([]);
});
