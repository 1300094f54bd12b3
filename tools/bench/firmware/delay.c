/* Waits as ST's HAL_Delay does: it polls a count that a 1 kHz interrupt raises. A round is 100 ms. */
#include "bench.h"

static volatile uint32_t ticks;

void SysTick_Handler(void) { ticks++; }

__attribute__((noipa)) static uint32_t get_tick(void) { return ticks; }

__attribute__((noipa)) static void delay(uint32_t ms) {
  uint32_t start = get_tick();
  while (get_tick() - start < ms) {
  }
}

uint32_t workload(void) {
  REG(0xE000E014) = CPU_HZ / 1000 - 1;
  REG(0xE000E010) = 7;
  for (int round = 0; round < ROUNDS; round++) delay(100);
  return ticks;
}
