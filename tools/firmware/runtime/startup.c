/* The vector table, with CMSIS's names for the handlers, and the way to main. */
#include <stdlib.h>

#include "cortex.h"

typedef void (*Handler)(void);

extern uint32_t __data_load__[], __data_start__[], __data_end__[], __bss_start__[], __bss_end__[];
extern uint32_t __stack[];
extern Handler __init_array_start[], __init_array_end[];

int main(void);
void initialise_monitor_handles(void);

void _fini(void) {}

/* Spins, as the start-up files of real projects do. */
void Default_Handler(void) {
  for (;;) {
  }
}

__attribute__((weak)) void Reset_Handler(void) {
  SCB_CPACR = 0xF << 20;
  BARRIER();
  const uint32_t *from = __data_load__;
  for (volatile uint32_t *to = __data_start__; to < __data_end__;) *to++ = *from++;
  for (volatile uint32_t *to = __bss_start__; to < __bss_end__;) *to++ = 0;
  for (Handler *call = __init_array_start; call < __init_array_end; call++) (*call)();
#ifdef WITH_NEWLIB
  initialise_monitor_handles();
  exit(main());
#else
  semihost_exit(main());
#endif
}

#define EXCEPTIONS(X)                                                                   \
  X(2, NMI) X(3, HardFault) X(4, MemManage) X(5, BusFault) X(6, UsageFault) X(11, SVC) \
  X(12, DebugMon) X(14, PendSV) X(15, SysTick)

#define WEAK __attribute__((weak, alias("Default_Handler")))
#define DECLARE_EXCEPTION(number, name) WEAK void name##_Handler(void);
#define DECLARE_INTERRUPT(name) WEAK void name##_IRQHandler(void);
EXCEPTIONS(DECLARE_EXCEPTION)
INTERRUPTS(DECLARE_INTERRUPT)

#define EXCEPTION_VECTOR(number, name) [number] = name##_Handler,
#define INTERRUPT_VECTOR(name) [16 + name##_IRQn] = name##_IRQHandler,

__attribute__((section(".vectors"), used)) const Handler vectors[] = {
    (Handler)__stack, Reset_Handler, EXCEPTIONS(EXCEPTION_VECTOR) INTERRUPTS(INTERRUPT_VECTOR)};
