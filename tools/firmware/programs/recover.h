/* Runs code that faults, prints what the fault's handler saw, and goes on. */
#pragma once
#include <setjmp.h>
#include <stdio.h>

#include "cortex.h"

#define CONFIGURABLE_FAULTS (7 << 16)

static jmp_buf recovery;
static uint64_t handler_stack[256];
static volatile uint32_t exception, exc_return, stacked_pc;
/* Where the scenario expects the fault, if it says. */
static volatile uint32_t expected_pc;

/* Executes `text`, in which the label 1 marks the faulting instruction. R0 holds `operand`. */
#define FAULT_AT(text, operand)                                       \
  __asm__ volatile("adr.w r1, 1f\n str r1, [%0]\n mov r0, %1\n" text \
                   :                                                  \
                   : "r"(&expected_pc), "r"(operand)                  \
                   : "r0", "r1", "r2", "r3", "cc", "memory")

static void resume(void) { longjmp(recovery, 1); }

/* Gives a new frame, from which the handler returns to `resume` in privileged thread mode. */
__attribute__((used)) static uint32_t *on_fault(uint32_t lr, const uint32_t *frame) {
  MPU_CTRL = 0;
  SCB_CPACR = 0xF << 20;
  FPU_FPCCR = 0xC0000000;
  BARRIER();
  exception = READ_SPECIAL(ipsr);
  exc_return = lr;
  if (expected_pc) stacked_pc = frame[6];
  /* Whatever the fault has interrupted is abandoned. */
  SCB_SHCSR &= ~(1u << 7 | 1u << 15);
  WRITE_SPECIAL(control, 0);
  WRITE_SPECIAL(primask, 0);
  uint32_t *fresh = (uint32_t *)(handler_stack + 250);
  fresh[6] = (uint32_t)resume & ~1;
  fresh[7] = 1 << 24;
  return fresh;
}

__attribute__((naked)) void HardFault_Handler(void) {
  __asm__(
      "mov r0, lr\n tst lr, #4\n ite eq\n mrseq r1, msp\n mrsne r1, psp\n bl on_fault\n"
      "mov sp, r0\n mvn lr, #6\n bx lr");
}

__attribute__((naked)) void MemManage_Handler(void) { __asm__("b HardFault_Handler"); }
__attribute__((naked)) void BusFault_Handler(void) { __asm__("b HardFault_Handler"); }
__attribute__((naked)) void UsageFault_Handler(void) { __asm__("b HardFault_Handler"); }

/* MMFAR is printed relative to `base`, which differs between builds. */
static void attempt(const char *name, void (*scenario)(void), const volatile void *base) {
  const uint32_t ccr = SCB_CCR;
  exception = expected_pc = 0;
  if (!setjmp(recovery)) {
    WRITE_SPECIAL(control, 0);
    scenario();
  }
  MPU_CTRL = 0;
  SCB_CCR = ccr;
  BARRIER();
  const uint32_t cfsr = SCB_CFSR, hfsr = SCB_HFSR;
  printf("%s: exception %lu cfsr %08lx hfsr %08lx", name, exception, cfsr, hfsr);
  if (exception) printf(" lr %08lx", exc_return);
  if (exception && expected_pc) printf(" pc %+ld", stacked_pc - expected_pc);
  if (cfsr & 0x80) printf(" mmfar %+ld", SCB_MMFAR - (uint32_t)base);
  if (cfsr & 0x8000) printf(" bfar %08lx", SCB_BFAR);
  puts("");
  SCB_CFSR = cfsr;
  SCB_HFSR = hfsr;
}
