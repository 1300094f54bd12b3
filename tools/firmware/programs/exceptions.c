/* Priorities, masks, nesting, both stacks, privilege, and the stacking of floating-point registers. */
#include <stdio.h>

#include "cortex.h"

enum { NMI = 2, SVCALL = 11, PENDSV = 14, SYSTICK = 15, LOW = 16, MIDDLE, HIGH, VECTORS = 32 };

static void (*table[VECTORS])(void) __attribute__((aligned(1024)));
/* What each handler does, once. */
static void (*volatile actions[VECTORS])(void);
static uint32_t *volatile frame;
static uint64_t process_stack[512];

/* Handlers only take notes: printing would disturb the registers under test. */
static volatile struct {
  const char *name;
  uint32_t value;
} notes[64];
static volatile int note_count;

static void note(const char *name, uint32_t value) {
  notes[note_count].name = name;
  notes[note_count++].value = value;
}

__attribute__((used)) static void dispatch(uint32_t exc_return, uint32_t *stacked) {
  uint32_t number = READ_SPECIAL(ipsr);
  void (*action)(void) = actions[number];
  actions[number] = NULL;
  frame = stacked;
  note("enter", number);
  note("lr", exc_return & 0xff);
  if (action) action();
  note("leave", number);
}

__attribute__((naked)) static void handler(void) {
  __asm__("mov r0, lr\n tst lr, #4\n ite eq\n mrseq r1, msp\n mrsne r1, psp\n b dispatch");
}

static void pend(int exception) { nvic_set_pending(exception - 16); }
static void pend_high(void) { pend(HIGH); }
static void pend_both(void) { pend(LOW), pend(HIGH); }

static void set_icsr(int bit) {
  SCB_ICSR = 1u << bit;
  BARRIER();
}

static void note_activity(void) {
  note("icsr", SCB_ICSR & 0x1441f9ff);
  note("active", NVIC_IABR(0));
  note("pending", NVIC_ISPR(0));
  note("shcsr", SCB_SHCSR);
}

static void nesting(void) {
  actions[MIDDLE] = pend_both;
  actions[HIGH] = actions[LOW] = note_activity;
  pend(MIDDLE);
}

static void tail_chaining(void) {
  INSTRUCTION("cpsid i");
  pend_both(), pend(MIDDLE), set_icsr(28), set_icsr(26);
  note("pending", NVIC_ISPR(0));
  actions[SYSTICK] = note_activity;
  INSTRUCTION("cpsie i\n isb");
}

/* With two bits of group priority, 0x80 does not preempt 0xa0. */
static void grouping(void) {
  SCB_AIRCR = 0x05FA0500;
  actions[LOW] = pend_high;
  NVIC_IPR(HIGH - 16) = 0x80;
  pend(LOW);
  NVIC_IPR(HIGH - 16) = 0x40;
  SCB_AIRCR = 0x05FA0000;
}

static void base_priority(void) {
  WRITE_SPECIAL(basepri, 0x90);
  pend_both(), pend(MIDDLE);
  WRITE_SPECIAL(basepri_max, 0xa0);
  note("basepri", READ_SPECIAL(basepri));
  WRITE_SPECIAL(basepri_max, 0x40);
  note("basepri", READ_SPECIAL(basepri));
  WRITE_SPECIAL(basepri, 0xa0);
  note("lowered", 0);
  WRITE_SPECIAL(basepri, 0);
}

static void set_fault_mask(void) { INSTRUCTION("cpsid f"); }

static void fault_mask(void) {
  set_fault_mask();
  pend(HIGH), set_icsr(31);
  note("faultmask", READ_SPECIAL(faultmask));
  actions[HIGH] = set_fault_mask;
  INSTRUCTION("cpsie f\n isb");
  note("faultmask", READ_SPECIAL(faultmask));
}

static void serve_call(void) {
  note("number", ((uint8_t *)frame[6])[-2]);
  note("xpsr", frame[7]);
  note("misalignment", (uint32_t)frame & 7);
  frame[0] += frame[1];
}

/* Calls from inside an IT block, with the stack pointer lowered by `offset`. */
static void call_with_offset(uint32_t offset) {
  register uint32_t r0 __asm__("r0") = 30, r1 __asm__("r1") = 12;
  actions[SVCALL] = serve_call;
  __asm__ volatile(
      "mov r4, sp\n bic r2, r4, #7\n sub r2, %2\n mov sp, r2\n"
      "mov r3, #0x68000000\n orr r3, #0x50000\n msr apsr_nzcvqg, r3\n"
      "itet eq\n svceq #77\n addne r0, #0x100\n addeq r0, #0x1000\n"
      "mov r3, sp\n sub r1, r3, r2\n mov sp, r4"
      : "+r"(r0), "+r"(r1)
      : "r"(offset)
      : "r2", "r3", "r4", "cc", "memory");
  const uint32_t result = r0, drift = r1;
  note("result", result);
  note("drift", drift);
}

static void supervisor_calls(void) { call_with_offset(0), call_with_offset(4); }

static void regain_privilege(void) {
  note("control", READ_SPECIAL(control));
  WRITE_SPECIAL(control, 2);
  note("control", READ_SPECIAL(control));
}

__attribute__((used)) static void unprivileged_thread(void) {
  INSTRUCTION("cpsid i");
  WRITE_SPECIAL(basepri, 0x40);
  WRITE_SPECIAL(control, 0);
  note("control", READ_SPECIAL(control));
  note("msp", READ_SPECIAL(msp));
  supervisor_calls();
  actions[SVCALL] = regain_privilege;
  INSTRUCTION("svc #0");
  note("masks", READ_SPECIAL(primask) | READ_SPECIAL(basepri));
}

__attribute__((naked)) static void on_process_stack(void) {
  __asm__(
      "push {r4, lr}\n movs r0, #3\n msr control, r0\n isb\n bl unprivileged_thread\n"
      "movs r0, #0\n msr control, r0\n isb\n pop {r4, pc}");
}

static void privilege(void) {
  WRITE_SPECIAL(psp, process_stack + 512);
  on_process_stack();
  note("drift", READ_SPECIAL(psp) - (uint32_t)(process_stack + 512));
}

static void use_fpu(void) {
  uint32_t *stacked = frame;
  note("fpccr", FPU_FPCCR);
  note("control", READ_SPECIAL(control));
  note("fpscr", __builtin_arm_get_fpscr() & 0x07c00000);
  __asm__ volatile("vmov.f32 s0, #3.0\n vsqrt.f32 s15, s0" ::: "s0", "s15", "memory");
  note("lspact", FPU_FPCCR & 1);
  note("control", READ_SPECIAL(control));
  if (FPU_FPCCR >> 31 && READ_SPECIAL(ipsr) == LOW) note("s15", stacked[23]), note("stacked fpscr", stacked[24]);
}

static void with_live_floats(void (*action)(void)) {
  uint32_t s0, s15, fpscr;
  actions[LOW] = action;
  __asm__ volatile(
      "vmov.f32 s0, #1.5\n vmov.f32 s15, #-7.0\n vmsr fpscr, %5\n str %4, [%3]\n dsb\n isb\n"
      "vmov %0, s0\n vmov %1, s15\n vmrs %2, fpscr"
      : "=r"(s0), "=r"(s15), "=r"(fpscr)
      : "r"(&NVIC_STIR), "r"(LOW - 16), "r"(0x60400002)
      : "s0", "s15", "memory");
  note("s0", s0), note("s15", s15), note("fpscr", fpscr), note("lspact", FPU_FPCCR & 1);
  __builtin_arm_set_fpscr(0);
}

static void lazy_stacking_unused(void) { with_live_floats(NULL); }

static void lazy_stacking_used(void) {
  FPU_FPDSCR = 0x03800000;
  with_live_floats(use_fpu);
  FPU_FPDSCR = 0;
}

static void lazy_stacking_nested(void) {
  actions[HIGH] = use_fpu;
  with_live_floats(pend_high);
}

static void eager_stacking(void) {
  FPU_FPCCR = 0x80000000;
  with_live_floats(use_fpu);
  FPU_FPCCR = 0xC0000000;
}

static void exclusive_monitor(void) {
  static uint32_t word;
  uint32_t failed;
  __asm__ volatile("ldrex %0, [%1]\n svc #0\n strex %0, %1, [%1]" : "=&r"(failed) : "r"(&word) : "memory");
  note("failed", failed);
}

static void stop_ticking(void) { SYST_CSR = 0; }

static void sleeping(void) {
  actions[SYSTICK] = stop_ticking;
  INSTRUCTION("cpsid i");
  systick_start(50000);
  wait_for_interrupt();
  note("woken while masked", SCB_ICSR >> 26 & 1);
  INSTRUCTION("cpsie i\n isb\n sev\n wfe");
}

static void run(const char *name, void (*scenario)(void)) {
  note_count = 0;
  WRITE_SPECIAL(control, 0);
  scenario();
  printf("%s:", name);
  for (int index = 0; index < note_count; index++) printf(" %s=%lx", notes[index].name, notes[index].value);
  puts("");
}

#define RUN(scenario) run(#scenario, scenario)

int main(void) {
  for (int number = NMI; number < VECTORS; number++) table[number] = handler;
  SCB_VTOR = (uint32_t)table;
  NVIC_IPR(LOW - 16) = 0xa0, NVIC_IPR(MIDDLE - 16) = 0x90, NVIC_IPR(HIGH - 16) = 0x40;
  SCB_SHPR(SVCALL) = 0x80, SCB_SHPR(PENDSV) = 0xf0, SCB_SHPR(SYSTICK) = 0x90;
  NVIC_ISER(0) = 7;
  RUN(nesting);
  RUN(tail_chaining);
  RUN(grouping);
  RUN(base_priority);
  RUN(fault_mask);
  RUN(supervisor_calls);
  RUN(privilege);
  RUN(lazy_stacking_unused);
  RUN(lazy_stacking_used);
  RUN(lazy_stacking_nested);
  RUN(eager_stacking);
  RUN(exclusive_monitor);
  RUN(sleeping);
  puts("done");
  return 0;
}
