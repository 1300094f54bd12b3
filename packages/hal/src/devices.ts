import { UsageError, type Device } from '@mcu/core';
import {
  stm32f417,
  stm32f439,
  stm32f756,
  stm32g474,
  stm32h735,
  stm32l4a6,
} from '@mcu/core/devices';

/** Every chip that is described. */
export const devices: readonly Device[] = [
  stm32f417,
  stm32f439,
  stm32f756,
  stm32l4a6,
  stm32g474,
  stm32h735,
];

/** Finds a chip by its name as people write it: `stm32h735`, `h735`, `STM32H735IGK6`, `NUCLEO-G474RE`. */
export function findDevice(name: string): Device {
  const part = String(name)
    .toLowerCase()
    .replace(/[\s_-]/g, '')
    .replace(/^(nucleo|stm32)/, '');
  const device = devices.find(
    (device) => /^[a-z]|^$/.test(part.slice(4)) && device.name === `stm32${part.slice(0, 4)}`,
  );
  if (device) return device;
  const known = devices.map((device) => device.name).join(', ');
  throw new UsageError('unknown-device', `There is no chip "${name}". The chips are ${known}.`);
}
