/* Refreshes the watchdog from its early wake-up interrupt five times, and then lets it bite. */
#include "chip.h"

#define WWDG_CR REG32(WWDG_BASE + 0x00)
#define WWDG_CFR REG32(WWDG_BASE + 0x04)
#define WWDG_SR REG32(WWDG_BASE + 0x08)

enum { WDGA = 1 << 7, EWI = 1 << 9, RELOAD = 0x44, WINDOW = 0x42, REFRESHES = 5 };

__attribute__((section(".noinit"))) volatile int warnings;

void WWDG_IRQHandler(void) {
  WWDG_SR = 0;
  if (++warnings <= REFRESHES) WWDG_CR = WDGA | RELOAD;
}

/* After the reset, it exits with the number of warnings that it had. */
int main(void) {
  if (RESET_BY_WWDG()) return warnings;
  warnings = 0;
  WWDG_CLOCK();
  WWDG_CR = WDGA | RELOAD;
  WWDG_CFR = EWI | WINDOW;
  nvic_enable(WWDG_IRQn);
  for (;;) wait_for_interrupt();
}
