import type { Device } from '@mcu/core';
import * as chips from '@mcu/core/devices';

const { stm32f439, stm32h735 } = chips;

/** A chip with the core and the memories of one of QEMU's boards, so that one image runs on both. */
function likeMps2(name: string, chip: Device): Device {
  return {
    ...chip,
    name,
    cpu: { ...chip.cpu, resetVtor: 0, bootAlias: undefined },
    memories: [
      { name: 'FLASH', base: 0, size: 0x400000, dmaReachable: true, readOnly: true },
      { name: 'SRAM', base: 0x20000000, size: 0x400000, dmaReachable: true },
    ],
  };
}

/** What firmware can be built for. */
export const targets = {
  ...chips,
  'mps2-an386': likeMps2('mps2-an386', stm32f439),
  'mps2-an500': likeMps2('mps2-an500', stm32h735),
};

export type Target = keyof typeof targets;

/** QEMU's boards: a Cortex-M4 with FPv4, and a Cortex-M7 with double precision. */
export type Board = Extract<Target, `mps2-${string}`>;

const FPUS = { 'fpv4-sp': 'fpv4-sp-d16', 'fpv5-sp': 'fpv5-sp-d16', 'fpv5-dp': 'fpv5-d16' };

/** GCC's options for the chip's core. */
export function cpuFlags({ cpu }: Device): string[] {
  return ['-mthumb', `-mcpu=${cpu.core}`, `-mfpu=${FPUS[cpu.fpu]}`, '-mfloat-abi=hard'];
}

/** The MEMORY part of a linker script. RAM is the first that DMA reaches, with those that adjoin it. */
export function memoryScript({ memories }: Device): string {
  const flash = memories.find(({ name }) => name === 'FLASH')!;
  const rams = memories.filter((memory) => memory.dmaReachable && !memory.readOnly);
  const start = rams[0]!.base;
  const end = rams.reduce((end, { base, size }) => (base === end ? end + size : end), start);
  return `MEMORY {
  FLASH (rx) : ORIGIN = ${flash.base}, LENGTH = ${flash.size}
  RAM (rwx) : ORIGIN = ${start}, LENGTH = ${end - start}
}
`;
}

/** A header with the chip's interrupts: their CMSIS numbers, and a list for the vector table. */
export function interruptHeader({ irqs }: Device): string {
  const entries = Object.entries(irqs);
  return `#pragma once
enum { ${entries.map(([name, number]) => `${name}_IRQn = ${number}`).join(', ')} };
#define INTERRUPTS(X) ${entries.map(([name]) => `X(${name})`).join(' ')}
`;
}
