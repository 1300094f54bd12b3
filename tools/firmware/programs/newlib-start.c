/* Starts as `--specs=rdimon.specs` does, by newlib's crt0, and asks for all that semihosting has. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "cortex.h"

void _start(void);
void _init(void) {}

void Reset_Handler(void) {
  extern uint32_t __data_load__[], __data_start__[], __data_end__[];
  SCB_CPACR = 0xF << 20;
  const uint32_t *from = __data_load__;
  for (volatile uint32_t *to = __data_start__; to < __data_end__;) *to++ = *from++;
  _start();
}

int main(int count, char **) {
  printf("arguments %d, heap %d\n", count, malloc(1000) != NULL);
  while (clock() < 5) {
  }
  fprintf(stderr, "clock %lu, time %d\n", clock(), (int)time(NULL));
  printf("file %d, input %d\n", fopen("settings.txt", "r") != NULL, getchar());
  return 3;
}
