/* A small program to load and to debug. The debugger chooses what it does by setting `mode`. */
#include "cortex.h"

/* On the STM32G474. */
#define RCC_APB1ENR1 REG32(0x40021058)
#define WWDG_CR REG32(0x40002C00)

enum { EXIT, SPIN, SLEEP, WATCHDOG, BREAK, LOCK_UP };

volatile int mode, counter, status = 7;
volatile float gain = 1.5f;
/* The bytes that GDB's protocol must escape. */
const char greeting[] = "hello $#}*\n";

__attribute__((noinline)) float scale(float value) { return value * gain; }

__attribute__((noinline, section(".ramfunc"))) void count(void) { counter++; }

void SysTick_Handler(void) { count(); }

int main(void) {
  semihost_print(greeting);
  gain = scale(3);
  for (int round = 0; round < 5000; round++) count();
  if (mode == WATCHDOG) {
    RCC_APB1ENR1 |= 1 << 11;
    WWDG_CR = 0xff;
    INSTRUCTION("bkpt #0");
  }
  if (mode == BREAK) INSTRUCTION("bkpt #0");
  if (mode == LOCK_UP) INSTRUCTION("cpsid f\n udf #0");
  if (mode == SLEEP) systick_start(16000);
  while (mode == SLEEP) wait_for_interrupt();
  while (mode == SPIN) {
  }
  return status;
}
