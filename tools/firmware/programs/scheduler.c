/*
 * A preemptive scheduler, built as real kernels are: SysTick asks for a switch, and PendSV makes it.
 * Each task has its own rounding mode, so its result is wrong if a switch loses any of its state.
 */
#include <math.h>
#include <stdio.h>

#include "cortex.h"

#define TASKS 4
#define STACK_WORDS 512
#define STEPS 2500

static uint32_t stacks[TASKS][STACK_WORDS] __attribute__((aligned(8)));
/* The last is main's. */
static uint32_t *saved[TASKS + 1];
static volatile int current = TASKS, finished[TASKS], preemptions[TASKS + 1];
static volatile double results[TASKS];
static uint32_t shared_count;

__attribute__((used)) static uint32_t *next_task(uint32_t *stack) {
  saved[current] = stack;
  preemptions[current]++;
  do current = (current + 1) % (TASKS + 1);
  while (current < TASKS && finished[current]);
  return saved[current];
}

/* Main stays on the main stack, where handlers push below what is saved of it. */
__attribute__((naked)) void PendSV_Handler(void) {
  __asm__(
      "cpsid i\n tst lr, #4\n ite eq\n moveq r0, sp\n mrsne r0, psp\n"
      "tst lr, #16\n it eq\n vstmdbeq r0!, {s16-s31}\n stmdb r0!, {r3-r11, lr}\n"
      "tst lr, #4\n it eq\n moveq sp, r0\n"
      "bl next_task\n"
      "ldmia r0!, {r3-r11, lr}\n tst lr, #16\n it eq\n vldmiaeq r0!, {s16-s31}\n"
      "tst lr, #4\n ite eq\n moveq sp, r0\n msrne psp, r0\n cpsie i\n bx lr");
}

static void yield(void) { SCB_ICSR = 1 << 28; }

/* It uses the FPU too, on top of whichever task it interrupts. */
void SysTick_Handler(void) {
  static volatile float load;
  load = load * 0.9f + 0.1f;
  yield();
}

static double orbit(int task) {
  float x = 1, y = 0, dx = 0, dy = 0.9f + task / 16.0f;
  double path = 0;
  for (int step = 0; step < STEPS; step++) {
    float radius = sqrtf(x * x + y * y), pull = -0.01f / (radius * radius * radius);
    dx += pull * x, dy += pull * y;
    x += 0.01f * dx, y += 0.01f * dy;
    path += step % 64 ? radius : sin(x);
    __atomic_fetch_add(&shared_count, 1, __ATOMIC_RELAXED);
  }
  return path;
}

static uint32_t collatz(void) {
  uint32_t steps = 0;
  for (uint32_t start = 1; start < 400; start++) {
    for (uint64_t n = start; n != 1; steps++) n = n & 1 ? 3 * n + 1 : n / 2;
  }
  return steps;
}

/* Task 0 has no floating-point context until its end. */
static void task_main(int task) {
  if (task > 0) __builtin_arm_set_fpscr(task << 22);
  results[task] = task > 0 ? orbit(task) : collatz();
  finished[task] = 1;
  for (;;) yield();
}

int main(void) {
  for (int task = 0; task < TASKS; task++) {
    uint32_t *frame = stacks[task] + STACK_WORDS - 8;
    frame[0] = task;
    frame[6] = (uint32_t)task_main & ~1;
    frame[7] = 1 << 24;
    frame[-1] = 0xfffffffd;
    saved[task] = frame - 10;
  }
  SCB_SHPR(14) = 0xf0, SCB_SHPR(15) = 0xe0;
  systick_start(997);
  for (int task = 0; task < TASKS; task++) {
    while (!finished[task]) wait_for_interrupt();
  }
  SYST_CSR = 0;
  for (int task = 0; task < TASKS; task++) {
    printf("task %d: %.17g, preempted %s\n", task, results[task], preemptions[task] > 20 ? "often" : "seldom");
  }
  printf("count %lu\ndone\n", shared_count);
  return 0;
}
