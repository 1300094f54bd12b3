/* The vector table, the way to the workload, and its result by semihosting. */
#include <string.h>

#include "bench.h"

extern char data_load[], data_start[], data_end[], bss_start[], end[], stack_top[];

static void semihost(int operation, const void *parameter) {
  register int r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = parameter;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

void Unexpected_Handler(void) { semihost(0x18, 0); }

void Reset_Handler(void) {
#ifdef __ARM_FP
  REG(0xE000ED88) = 0xF << 20;
  __asm__ volatile("dsb\n isb");
#endif
  memcpy(data_start, data_load, data_end - data_start);
  memset(bss_start, 0, end - bss_start);
  uint32_t sum = workload();
  char line[] = "checksum 00000000\n";
  for (int digit = 16; sum; sum >>= 4) line[digit--] = "0123456789abcdef"[sum & 15];
  semihost(0x04, line);
  semihost(0x18, (void *)0x20026);
}

#define HANDLER(name) void name(void) __attribute__((weak, alias("Unexpected_Handler")))
HANDLER(SVC_Handler);
HANDLER(PendSV_Handler);
HANDLER(SysTick_Handler);
HANDLER(IRQ0_Handler);
HANDLER(IRQ1_Handler);

__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    (void (*)(void))stack_top, Reset_Handler,          Unexpected_Handler,
    Unexpected_Handler,        [11] = SVC_Handler,     [14] = PendSV_Handler,
    SysTick_Handler,           IRQ0_Handler,           IRQ1_Handler};
