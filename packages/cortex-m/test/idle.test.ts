import { describe, expect, test } from 'vitest';
import { assemble, boot, engines, sameSnapshots } from './firmware';

const COUNT_TICKS =
  'function sys_tick; ldr r0, =RAM; ldr r1, [r0]; adds r1, #1; str r1, [r0]; bx lr';

const IDLE = {
  'while (1)': 'function main; b .',
  'a delay that calls for the tick, as at -O0': `
    function main; tick_every 16000
    1: bl get_tick; mov r4, r0
    2: bl get_tick; bl pass; subs r0, r4; cmp r0, #3; bcc 2b; adds r8, #1; b 1b
    function get_tick; push {r7, lr}; peek r0, RAM; pop {r7, pc}
    function pass; push {r0, lr}; pop {r0, pc}
    ${COUNT_TICKS}`,
  'a flag that follows from the time': `
    function main; poke 0xe000e014, 20010; poke 0xe000e010, 5
    1: peek r0, 0xe000e010; lsls r0, #15; bpl 1b; adds r8, #1; b 1b`,
  'a peripheral that has no clock': 'function main; 1: peek r0, 0x40020000; b 1b',
  'a loop with a critical section': `
    function main; tick_every 16000; 1: cpsid i; peek r8, RAM; cpsie i; b 1b; ${COUNT_TICKS}`,
};

const BUSY = {
  'a count in memory':
    'function main; ldr r0, =RAM; 1: ldr r1, [r0]; adds r1, #1; str r1, [r0]; movs r1, #0; b 1b',
  'a count in the FPU': 'function main; enable_fpu; vmov s1, #1; 1: vadd.f32 s0, s1; b 1b',
  'a write to a register': 'function main; 1: poke 0xe0000000, 65; b 1b',
  'a wait on the cycle counter': `function main; poke 0xe000edfc, 1 << 24; poke 0xe0001000, 1
    1: peek r0, 0xe0001004; lsrs r0, #12; add r8, r0; sub r8, r0; b 1b`,
};

/** Runs a program with and without skipping, and gives the share of it that was skipped. */
function skippedShare(source, options) {
  const image = assemble(source);
  const [skipping, plain] = [true, false].map((skipIdle) => boot(image, { ...options, skipIdle }));
  for (const cycles of [100_003, 7, 61_234]) {
    for (const { mcu } of [skipping, plain]) mcu.advance({ cycles });
    expect(sameSnapshots(skipping.mcu, plain.mcu)).toBe(true);
  }
  return skipping.cpu.statistics.skippedInstructions / skipping.cpu.instructions;
}

describe.each(Object.entries(engines))('on the %s', (_, options) => {
  test.each(Object.entries(IDLE))('%s is skipped, and nobody can tell', (_, source) => {
    expect(skippedShare(source, options)).toBeGreaterThan(0.9);
  });

  test.each(Object.entries(BUSY))('%s is not skipped', (_, source) => {
    expect(skippedShare(source, options)).toBe(0);
  });
});

test('a trace lists every read of a polling loop', () => {
  const { mcu } = boot('function main; ldr r1, =0xe000e010; 1: ldr r0, [r1]; b 1b');
  let events = 0;
  mcu.trace(({ kind }) => (events += Number(kind === 'access')));
  mcu.advance({ cycles: 5002 });
  expect(events).toBe(1000);
});

test('WFI sleeps until the next interrupt, however long that takes', () => {
  const { mcu, cpu } = boot(`function main; tick_every 16000000; 1: wfi; b 1b; ${COUNT_TICKS}`);
  mcu.advance({ s: 3600.5 });
  expect([cpu.status, mcu.bus.peek32(0x20000000)]).toEqual(['sleeping', 3600]);
  expect(cpu.instructions).toBeLessThan(10 * 3600);
});

test('a DMA transfer while the core sleeps ends the same with bursts and without', () => {
  const image = assemble(`function main; tick_every 3000; dma_copy RAM + 16, 0x08000000, 4000
    1: wfi; peek r0, 0x4002000c; add r8, r0; b 1b; ${COUNT_TICKS}`);
  const [bursting, plain] = [true, false].map((bursts) => boot(image, {}, undefined, { bursts }));
  for (const cycles of [7001, 50_000]) {
    for (const { mcu } of [bursting, plain]) mcu.advance({ cycles });
    expect(sameSnapshots(bursting.mcu, plain.mcu)).toBe(true);
  }
  expect(bursting.mcu.bus.peek32(0x20000010 + 4 * 3999)).toBe(0xffffffff);
});

test('a loop that polls a register is named, and one that has ended is not', () => {
  const { mcu, cpu, at } = boot(`function main; tick_every 1000; ldr r1, =0x40021000
    function wait_for_crystal; ldr r0, [r1]; lsls r0, #14; bpl wait_for_crystal
    .size wait_for_crystal, 6; b .
    function sys_tick; peek r0, 0xe000e010; poke 0xe000e018, 0; bx lr`);
  mcu.advance({ ms: 5 });
  expect(cpu.spinningOn).toEqual({
    ...{ name: 'RCC.CR', address: 0x40021000, value: mcu.bus.peek32(0x40021000) },
    ...{ pc: at('wait_for_crystal'), function: 'wait_for_crystal' },
  });
  mcu.bus.write32(0x40021000, 0x10500);
  mcu.advance({ ms: 5 });
  expect(cpu.spinningOn).toBeUndefined();
});
