import { Mcu, type Device, type McuOptions, type Peripheral } from '@mcu/core';
import { stm32h735 } from '@mcu/core/devices';
import { cortexM } from '@mcu/cortex-m';
import { dcmi } from '@mcu/dcmi';
import { fmac } from '@mcu/fmac';
import { gpio } from '@mcu/gpio';
import { hash } from '@mcu/hash';
import { usart } from '@mcu/usart';
import { wwdg } from '@mcu/wwdg';
import { findDevice } from './devices';

export interface CreateMcuOptions extends McuOptions {
  /** Your own models. One of the same type as a built-in model replaces it. */
  readonly peripherals?: readonly Peripheral[];
}

/**
 * A whole chip in its reset state: every model that it has the hardware for, and the CPU.
 *
 * @param device - A chip's name or description. Default: the STM32H735, which has all four peripherals.
 */
export function createMcu(
  device: string | Device = stm32h735,
  options: CreateMcuOptions = {},
): Mcu {
  const own = options.peripherals ?? [];
  const builtIn = [cortexM, dcmi, fmac, gpio, hash, usart, wwdg].filter(
    ({ type }) => !own.some((other) => other.type === type),
  );
  return new Mcu(
    typeof device === 'string' ? findDevice(device) : device,
    [...builtIn, ...own],
    options,
  );
}
