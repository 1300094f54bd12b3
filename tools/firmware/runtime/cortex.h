/* The Cortex-M's own registers and instructions, and semihosting without a C library. */
#pragma once
#include <stdint.h>

#include "interrupts.h"

#define REG32(address) (*(volatile uint32_t *)(address))
#define REG16(address) (*(volatile uint16_t *)(address))
#define REG8(address) (*(volatile uint8_t *)(address))

#define SYST_CSR REG32(0xE000E010)
#define SYST_RVR REG32(0xE000E014)
#define SYST_CVR REG32(0xE000E018)

#define NVIC_ISER(n) REG32(0xE000E100 + 4 * (n))
#define NVIC_ICER(n) REG32(0xE000E180 + 4 * (n))
#define NVIC_ISPR(n) REG32(0xE000E200 + 4 * (n))
#define NVIC_ICPR(n) REG32(0xE000E280 + 4 * (n))
#define NVIC_IABR(n) REG32(0xE000E300 + 4 * (n))
#define NVIC_IPR(irq) REG8(0xE000E400 + (irq))
#define NVIC_STIR REG32(0xE000EF00)

#define SCB_ICSR REG32(0xE000ED04)
#define SCB_VTOR REG32(0xE000ED08)
#define SCB_AIRCR REG32(0xE000ED0C)
#define SCB_SCR REG32(0xE000ED10)
#define SCB_CCR REG32(0xE000ED14)
#define SCB_SHPR(exception) REG8(0xE000ED14 + (exception))
#define SCB_SHCSR REG32(0xE000ED24)
#define SCB_CFSR REG32(0xE000ED28)
#define SCB_HFSR REG32(0xE000ED2C)
#define SCB_MMFAR REG32(0xE000ED34)
#define SCB_BFAR REG32(0xE000ED38)
#define SCB_CPACR REG32(0xE000ED88)

#define MPU_CTRL REG32(0xE000ED94)
#define MPU_RNR REG32(0xE000ED98)
#define MPU_RBAR REG32(0xE000ED9C)
#define MPU_RASR REG32(0xE000EDA0)

#define FPU_FPCCR REG32(0xE000EF34)
#define FPU_FPCAR REG32(0xE000EF38)
#define FPU_FPDSCR REG32(0xE000EF3C)

#define INSTRUCTION(text) __asm__ volatile(text ::: "memory")
#define BARRIER() INSTRUCTION("dsb\n isb")

#define READ_SPECIAL(name)                        \
  ({                                              \
    uint32_t value_;                              \
    __asm__ volatile("mrs %0, " #name : "=r"(value_)); \
    value_;                                       \
  })
#define WRITE_SPECIAL(name, value) \
  __asm__ volatile("msr " #name ", %0\n isb" ::"r"(value) : "memory")

static inline void nvic_enable(int irq) { NVIC_ISER(irq / 32) = 1u << (irq % 32); }
static inline void nvic_disable(int irq) { NVIC_ICER(irq / 32) = 1u << (irq % 32); }
static inline void wait_for_interrupt(void) { INSTRUCTION("wfi"); }

static inline void nvic_set_pending(int irq) {
  NVIC_ISPR(irq / 32) = 1u << (irq % 32);
  BARRIER();
}

/* Interrupts every `cycles` CPU cycles. */
static inline void systick_start(uint32_t cycles) {
  SYST_RVR = cycles - 1;
  SYST_CVR = 0;
  SYST_CSR = 7;
}

static inline int semihost(int operation, const void *parameter) {
  register int r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = parameter;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
  return r0;
}

static inline void semihost_print(const char *text) { semihost(0x04, text); }

__attribute__((noreturn)) static inline void semihost_exit(int status) {
  const int application_exit[] = {0x20026, status};
  semihost(0x20, application_exit);
  for (;;) {
  }
}
