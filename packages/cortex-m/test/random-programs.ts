import fc from 'fast-check';

// Programs with any flow of control, under a tick and with the time in their data. R7 points at RAM,
// and R8 gathers what handlers find on the stack. Single instructions are compared with QEMU elsewhere.

const BLOCKS = 10;
const FUNCTIONS = 3;
const register = fc.integer({ min: 0, max: 5 }).map((number) => `r${number}`);
const block = fc.nat(BLOCKS - 1).map((number) => `block${number}`);
const CONDITIONS = 'eq ne cs cc mi pl vs vc hi ls ge lt gt le'.split(' ');
const condition = fc.nat(CONDITIONS.length - 1);

const forms = (...templates) =>
  fc
    .tuple(fc.constantFrom(...templates), register, register, register, fc.nat(31))
    .map(([template, ...operands]) => template.replace(/%(\d)/g, (_, index) => operands[index]));

/** `?` is where a condition goes. */
const simple = forms(
  ...['adds? %0, %1, %2', 'subs? %0, %1, #%3', 'adcs? %0, %1, %2', 'sbcs? %0, %1, %2'],
  ...['cmp? %0, %1', 'cmn? %0, #%3', 'tst? %0, #0x80000000', 'movs? %0, #%3', 'mov? %0, %1'],
  ...['lsls? %0, %1, #%3', 'lsrs? %0, %1, %2', 'eors? %0, %1, %2, ror #7', 'rrxs? %0, %1'],
  ...['add? %0, %1, %2', 'mla? %0, %1, %2, %0', 'sdiv? %0, %1, %2', 'ldr? %0, =%3 * 0x7e3779b'],
  ...['ldr? %0, [r7, #%3]', 'str? %0, [r7, #%3]', 'ldrb? %0, [r7, #%3]', 'strh? %0, [r7, #%3]'],
  ...['ldr? %0, [r6]', 'mrs? %0, apsr', 'msr? apsr_nzcvq, %0', 'msr? primask, %0', 'svc? #%3'],
  ...['vmov? s%3, %0', 'vcvt?.f32.s32 s1, s%3', 'vfma?.f32 s0, s1, s%3', 'vcmp?.f32 s0, s%3'],
  ...['vmrs? APSR_nzcv, fpscr', 'ldrex? %0, [r7]', 'strex? r12, %0, [r7]'],
);

const ifThen = (lines) =>
  fc
    .tuple(condition, fc.array(fc.tuple(fc.boolean(), simple), { maxLength: 3 }), lines)
    .map(([first, others, last]) => {
      const all = [...others, [false, last]].map(([negated, line], index) => [
        index && negated,
        line,
      ]);
      const shape = all.slice(1).map(([negated]) => (negated ? 'e' : 't'));
      const body = all.map(([negated, line]) => line.replace('?', CONDITIONS[first ^ +negated]));
      return [`it${shape.join('')} ${CONDITIONS[first]}`, ...body].join('\n');
    });

const straight = fc.oneof({ weight: 4, arbitrary: simple }, ifThen(simple));

const call = (lowest) =>
  fc
    .tuple(fc.integer({ min: lowest, max: FUNCTIONS }), fc.boolean())
    .map(([number, direct]) => (direct ? `bl f${number}` : `ldr r12, =f${number}; blx r12`));

const jump = fc.oneof(
  fc.tuple(condition, block).map(([code, target]) => `b${CONDITIONS[code]} ${target}`),
  ifThen(block.map((target) => `b? ${target}`)),
  ifThen(fc.constant('bl? f0')),
  fc.tuple(register, simple).map(([tested, line]) => `cbz ${tested}, 1f; ${line}; 1:`),
  fc.tuple(register, block, block).map(
    ([index, first, second]) => `and r12, ${index}, #3; tbb [pc, r12]
      0: .byte (1f - 0b) / 2, (2f - 0b) / 2, (3f - 0b) / 2, (3f - 0b) / 2
      1: b ${first}; 2: b ${second}; 3:`,
  ),
  fc.tuple(register, block).map(
    ([index, target]) => `and r12, ${index}, #1; adr r11, 0f; ldr pc, [r11, r12, lsl #2]
      .balign 4; 0: .word ${target} + 1, 1f + 1; 1:`,
  ),
  fc.constantFrom('wfi', 'cpsie i', 'poke 0xe000ed04, 1 << 28', 'udf #0'),
  call(0),
);

const lines = (...kinds) =>
  fc.array(fc.oneof(...kinds), { minLength: 1, maxLength: 8 }).map((all) => all.join('\n'));
const counted = (arbitrary, count) => fc.array(arbitrary, { minLength: count, maxLength: count });

export const randomProgram = fc
  .record({
    tick: fc.integer({ min: 70, max: 900 }),
    blocks: counted(lines({ weight: 2, arbitrary: straight }, jump), BLOCKS),
    functions: fc.tuple(
      ...Array.from({ length: FUNCTIONS }, (_, number) =>
        lines(
          { weight: 4, arbitrary: straight },
          call(number + 1),
          ifThen(fc.constant('pop? {pc}')),
        ),
      ),
    ),
  })
  .map(({ tick, blocks, functions }) =>
    `function main
      enable_fpu; poke 0xe000edfc, 1 << 24; poke 0xe0001000, 1; tick_every ${tick}
      ldr r7, =RAM; ldr r6, =0xe0001004
      ${blocks.map((code, number) => `block${number}: ${code}`).join('\n')}
      cpsie i; b block0
    ${functions.map((code, number) => `function f${number}; push {lr}; ${code}; pop {pc}`).join('\n')}
    function f${FUNCTIONS}; adds r0, #1; bx lr
    function hard_fault
      ldr r0, [sp, #24]; ldrb r1, [r0, #1]; cmp r1, #0xde; itt eq; addeq r0, #2; streq r0, [sp, #24]
    function svc_call
    function pend_sv
      vadd.f32 s2, s0, s1
    function sys_tick
      ldr r0, [sp, #24]; ldr r1, [sp, #28]; ldr r2, [r6]
      add r8, r0, r8, ror #5; eor r8, r1; add r8, r2; bx lr`.replaceAll('?', ''),
  );
