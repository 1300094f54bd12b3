import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Mcu } from '@mcu/core';
import { stm32g474 } from '@mcu/core/devices';
import { cortexM, loadImage } from '@mcu/cortex-m';

const HANDLERS = {
  ...{ 2: 'nmi', 3: 'hard_fault', 4: 'mem_manage', 5: 'bus_fault', 6: 'usage_fault' },
  ...{ 11: 'svc_call', 14: 'pend_sv', 15: 'sys_tick', 16: 'irq0', 17: 'irq1' },
};
const vectors = Array.from({ length: 16 }, (_, index) => HANDLERS[index + 2] ?? '0');

/** The program starts at `main`. A handler that it does not define spins in `unexpected`. */
const PROLOGUE = `
  .syntax unified; .thumb
  .macro function name; .balign 2; .type \\name, %function; \\name:; .endm
  .macro poke address, value; ldr r12, =\\address; ldr r11, =\\value; str r11, [r12]; .endm
  .macro peek register, address; ldr \\register, =\\address; ldr \\register, [\\register]; .endm
  .macro exit; mov r10, r0; mov r9, r1; movs r0, #0x18; ldr r1, =0x20026; bkpt 0xab; .endm
  .macro tick_every cycles; poke 0xe000e014, \\cycles - 1; poke 0xe000e010, 7; .endm
  .macro enable_fpu; poke 0xe000ed88, 0xf00000; .endm
  .macro dma_copy to, from, words; poke 0x40021048, 0x101; poke 0x4002000c, \\words
    poke 0x40020010, \\from; poke 0x40020014, \\to; poke 0x40020008, 0x4ac1; .endm
  .equ RAM, 0x20000000; .equ STACK, 0x20008000
  .word STACK, main, ${vectors.join(', ')}
  function unexpected; b .; .size unexpected, 2
`;

export function assemble(source) {
  const defaults = Object.values(HANDLERS)
    .filter((name) => !new RegExp(`function ${name}\\b`).test(source))
    .map((name) => `.thumb_set ${name}, unexpected`);
  const folder = mkdtempSync(join(tmpdir(), 'mcu-cpu-'));
  const elf = join(folder, 'test.elf');
  try {
    const options = '-mcpu=cortex-m7 -mfpu=fpv5-d16 -mfloat-abi=hard -nostdlib -Ttext=0x08000000';
    execFileSync(
      'arm-none-eabi-gcc',
      [...options.split(' '), '-Wl,-e0x08000001', '-x', 'assembler', '-', '-o', elf],
      { input: `${PROLOGUE}\n${source}\n${defaults.join('\n')}\n` },
    );
    return loadImage(readFileSync(elf));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const engines = {
  interpreter: { engine: 'interpreter' },
  translator: { engine: 'jit', translateAfter: 0 },
};

/** A booted chip, with shorthand for what the tests look at. `exit` keeps R0 and R1 in R10 and R9. */
export function boot(program, options = {}, device = stm32g474, chipOptions = {}) {
  const image = typeof program === 'string' ? assemble(program) : program;
  const mcu = new Mcu(device, [cortexM], chipOptions);
  const cpu = mcu.model(cortexM);
  cpu.boot(image, options);
  const chip = {
    ...{ mcu, cpu, image },
    at: (name) => image.symbols.find(name).address,
    registers: (...names) => names.map((name) => cpu.readRegister(name)),
    codes: () => mcu.diagnostics.map(({ code }) => code),
    finish(timeout = { ms: 100 }) {
      mcu.waitUntil('the CPU to stop', () => cpu.stopped, timeout);
      return chip;
    },
  };
  return chip;
}

export const sameSnapshots = (a, b) => Buffer.compare(a.snapshot(), b.snapshot()) === 0;
