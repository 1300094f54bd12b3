/* Each kind of UsageFault and BusFault: with its own handler, and then escalated to HardFault.
 * BKPT is left out: QEMU reports it in HFSR as FORCED, where the architecture has DEBUGEVT. */
#include "recover.h"

/* Nothing answers here, on the chips or on QEMU's boards. */
#define NOWHERE 0x70000000
#define UNALIGN_TRP (1 << 3)
#define DIV_0_TRP (1 << 4)

static uint32_t words[8];
static uint8_t *const odd = (uint8_t *)words + 1;
static void (*volatile in_svc)(void);

__attribute__((naked)) void SVC_Handler(void) { __asm__("ldr r1, =in_svc\n ldr r1, [r1]\n bx r1\n .ltorg"); }

static void configure(uint32_t bits) {
  SCB_CCR |= bits;
  BARRIER();
}

static void undefined_narrow(void) { FAULT_AT("1: udf #1", 0); }
static void undefined_wide(void) { FAULT_AT("1: udf.w #1", 0); }
static void undefined_but_skipped(void) { FAULT_AT("cmp r0, #0\n it ne\n 1: .inst.n 0xde00", 0); }
static void arm_state(void) { FAULT_AT("bx r1\n .balign 4\n 1: nop", 0); }
static void arm_state_by_pop(void) { FAULT_AT("push {r1}\n pop {pc}\n .balign 4\n 1: nop", 0); }
/* VRINTZ.F32 and VADD.F64, which only the Cortex-M7 has. */
static void fpv5_instruction(void) { FAULT_AT("1: .inst.w 0xeeb60ac0", 0); }
static void double_precision(void) { FAULT_AT("1: .inst.w 0xee300b00", 0); }
static void other_coprocessor(void) { FAULT_AT("1: mrc p5, 0, r0, c0, c0", 0); }
static void division_untrapped(void) { FAULT_AT("1: sdiv r1, r1, r0", 0); }
static void division_trapped(void) { configure(DIV_0_TRP); FAULT_AT("1: udiv r1, r1, r0", 0); }
static void unaligned_untrapped(void) { FAULT_AT("1: ldr r1, [r0]\n strh r1, [r0]", odd); }
static void unaligned_load(void) { configure(UNALIGN_TRP); FAULT_AT("1: ldr r1, [r0]", odd); }
static void unaligned_store(void) { configure(UNALIGN_TRP); FAULT_AT("1: strh r1, [r0]", odd); }
static void unaligned_multiple(void) { FAULT_AT("1: ldm r0, {r1, r2}", odd); }
static void unaligned_dual(void) { FAULT_AT("1: strd r2, r3, [r0]", odd); }
static void unaligned_exclusive(void) { FAULT_AT("1: ldrex r1, [r0]", odd); }
static void unaligned_float(void) { FAULT_AT("1: vldr s0, [r0]", odd); }
static void load_from_nowhere(void) { FAULT_AT("1: ldrb r1, [r0, #3]", NOWHERE); }
static void multiple_from_nowhere(void) { FAULT_AT("1: ldm r0!, {r1, r2}", NOWHERE); }
static void store_to_nowhere(void) { FAULT_AT("1: str r1, [r0, #8]", NOWHERE); }
static void jump_to_nowhere(void) { ((void (*)(void))(NOWHERE + 1))(); }
static void jump_to_peripherals(void) { ((void (*)(void))0x40000001)(); }
static void return_from_thread(void) { ((void (*)(void))0xfffffff9)(); }
static void masked_call(void) { FAULT_AT("cpsid i\n svc #0\n 1:", 0); }
static void masked_fault(void) { FAULT_AT("cpsid i\n 1: udf #0", 0); }

static void fpu_disabled(void) {
  SCB_CPACR = 0;
  FAULT_AT("dsb\n isb\n 1: vadd.f32 s0, s0, s0", 0);
}

static void fpu_privileged_only(void) {
  SCB_CPACR = 0x5 << 20;
  FAULT_AT("msr control, r0\n isb\n 1: vmov r0, s0", 1);
}

static void unprivileged_system_access(void) {
  FAULT_AT("movs r2, #1\n msr control, r2\n isb\n 1: ldr r1, [r0]", &SCB_VTOR);
}

static void stacking_to_nowhere(void) {
  __asm__ volatile("msr psp, %0\n msr control, %1\n isb\n svc #0" ::"r"(NOWHERE + 64), "r"(2));
}

__attribute__((naked)) static void return_by_r0(void) { __asm__("bx r0"); }

static void call(void (*handler)(void), uint32_t operand) {
  in_svc = handler;
  __asm__ volatile("mov r0, %0\n svc #0" ::"r"(operand) : "r0", "memory");
}

static void unstacking_from_nowhere(void) {
  WRITE_SPECIAL(psp, NOWHERE);
  call(return_by_r0, 0xfffffffd);
}

static void reserved_return(void) { call(return_by_r0, 0xfffffff5); }
static void return_to_absent_handler(void) { call(return_by_r0, 0xfffffff1); }
static void fault_in_handler(void) { call(undefined_narrow, 0); }
static void call_in_handler(void) { call(masked_call, 0); }

#define ATTEMPT(scenario) attempt(#scenario, scenario, 0)

static void attempt_all(void) {
  ATTEMPT(undefined_narrow);
  ATTEMPT(undefined_wide);
  ATTEMPT(undefined_but_skipped);
  ATTEMPT(arm_state);
  ATTEMPT(arm_state_by_pop);
  ATTEMPT(fpv5_instruction);
  ATTEMPT(double_precision);
  ATTEMPT(other_coprocessor);
  ATTEMPT(division_untrapped);
  ATTEMPT(division_trapped);
  ATTEMPT(unaligned_untrapped);
  ATTEMPT(unaligned_load);
  ATTEMPT(unaligned_store);
  ATTEMPT(unaligned_multiple);
  ATTEMPT(unaligned_dual);
  ATTEMPT(unaligned_exclusive);
  ATTEMPT(unaligned_float);
  ATTEMPT(load_from_nowhere);
  ATTEMPT(multiple_from_nowhere);
  ATTEMPT(store_to_nowhere);
  ATTEMPT(jump_to_nowhere);
  ATTEMPT(jump_to_peripherals);
  ATTEMPT(return_from_thread);
  ATTEMPT(masked_call);
  ATTEMPT(masked_fault);
  ATTEMPT(fpu_disabled);
  ATTEMPT(fpu_privileged_only);
  ATTEMPT(unprivileged_system_access);
  ATTEMPT(stacking_to_nowhere);
  ATTEMPT(unstacking_from_nowhere);
  ATTEMPT(reserved_return);
  ATTEMPT(return_to_absent_handler);
  ATTEMPT(fault_in_handler);
  ATTEMPT(call_in_handler);
}

int main(void) {
  SCB_SHPR(11) = 0x80;
  SCB_SHCSR = CONFIGURABLE_FAULTS;
  attempt_all();
  SCB_SHCSR = 0;
  attempt_all();
  puts("done");
  return 0;
}
