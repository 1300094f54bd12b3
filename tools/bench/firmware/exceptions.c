/* Four exceptions a round: a system call, a task switch, and an interrupt with another nested in it. */
#include "bench.h"

#define ICSR REG(0xE000ED04)
#define PEND_INTERRUPT(number) (REG(0xE000E200) = 1 << (number), barrier())

static volatile uint32_t sum;
static uint32_t other_stack[128] __attribute__((aligned(8))), handler_stack[128] __attribute__((aligned(8)));
uint32_t *waiting_task;

static inline void barrier(void) { __asm__ volatile("dsb\n isb" ::: "memory"); }

void SVC_Handler(void) { sum = mix(sum, 1); }
void IRQ1_Handler(void) { sum = mix(sum, 2); }

void IRQ0_Handler(void) {
  PEND_INTERRUPT(1);
  sum = mix(sum, 3);
}

__attribute__((naked)) void PendSV_Handler(void) {
  __asm__ volatile(
      "mrs r0, psp\n stmdb r0!, {r4-r11, lr}\n"
      "ldr r1, =waiting_task\n ldr r2, [r1]\n str r0, [r1]\n"
      "ldmia r2!, {r4-r11, lr}\n msr psp, r2\n bx lr");
}

static void round_of(uint32_t task) {
  sum = mix(sum, task);
  __asm__ volatile("svc 0" ::: "memory");
  PEND_INTERRUPT(0);
  ICSR = 1 << 28;
  barrier();
}

static void other_task(void) {
  for (;;) round_of(5);
}

uint32_t workload(void) {
  /* R4 to R11, EXC_RETURN, and an exception frame. */
  waiting_task = other_stack + COUNT(other_stack) - 17;
  waiting_task[8] = 0xFFFFFFFD;
  waiting_task[15] = (uint32_t)other_task & ~1;
  waiting_task[16] = 1 << 24;
  __asm__ volatile("mov r0, sp\n msr psp, r0\n movs r0, #2\n msr control, r0\n isb\n msr msp, %0"
                   : : "r"(handler_stack + COUNT(handler_stack)) : "r0", "cc");
  REG(0xE000E400) = 0x4080;
  REG(0xE000E100) = 3;
  for (int round = 0; round < ROUNDS; round += 2) round_of(4);
  return sum;
}
