/* Runs generated instruction sequences, and writes out the registers and memory that each leaves. */
#include "cortex.h"
#include "random.h"

#define ARENA ((uint32_t *)0x20010000)
#define ARENA_WORDS 64

struct State {
  uint32_t s[32], fpscr, apsr, r[14];
};

struct Sequence {
  void (*code)(void);
  struct State state;
};

extern const struct Sequence sequences[], sequences_end[];

__attribute__((used)) static struct {
  struct State state;
  uint32_t sp, memory[ARENA_WORDS];
  volatile uint32_t interruptions;
} result;
__attribute__((used)) static uint32_t main_stack;

/* Loads the registers and calls the code, which begins by popping LR and ends by jumping to `leave`. */
void enter(const struct Sequence *sequence, uint32_t *stack);
__asm__(
    ".syntax unified\n .text\n .global enter, leave\n .thumb_func\n enter:\n"
    "push {r4-r11, lr}\n vpush {s16-s31}\n ldr r2, =main_stack\n str sp, [r2]\n mov sp, r1\n"
    "ldr lr, [r0], #4\n"
    "vldm r0!, {s0-s31}\n ldm r0!, {r1, r2}\n vmsr fpscr, r1\n msr apsr_nzcvqg, r2\n"
    "ldr r1, [r0, #52]\n push {r1}\n ldm r0, {r0-r12}\n blx lr\n"
    ".thumb_func\n leave:\n"
    "push {r0}\n ldr r0, =result + 140\n stm r0!, {r1-r12, lr}\n pop {r3}\n str sp, [r0]\n"
    "ldr r0, =result\n vstm r0!, {s0-s31}\n vmrs r1, fpscr\n mrs r2, apsr\n stm r0, {r1-r3}\n"
    "ldr r2, =main_stack\n ldr sp, [r2]\n vpop {s16-s31}\n pop {r4-r11, pc}\n .ltorg");

/* The exit status tells the fault: its lowest bit in CFSR, plus 100. */
void HardFault_Handler(void) { semihost_exit(100 + __builtin_ctz(SCB_CFSR)); }

/* Sums up where each interrupt arrives and what it stacks, and picks the time of the next. */
__attribute__((used)) static void on_tick(const uint32_t *frame) {
  for (int word = 0; word < 8; word++) result.interruptions = result.interruptions * 31 + frame[word];
  SYST_RVR = 200 + result.interruptions % 64;
}

__attribute__((naked)) void SysTick_Handler(void) { __asm__("mov r0, sp\n b on_tick"); }

int main(void) {
#ifdef INTERRUPTED
  /* As in ST's H7 projects, the MPU forbids the external memory space. */
  MPU_RBAR = 0x10;
  MPU_RASR = 0x1000873f;
  MPU_RBAR = (uint32_t)ARENA | 0x11;
  MPU_RASR = 0x13000013;
  MPU_CTRL = 5;
  systick_start(200);
#endif
  const uint32_t open[] = {(uint32_t)":tt", 4, 3};
  const uint32_t write[] = {semihost(0x01, open), (uint32_t)&result, sizeof result};
  for (const struct Sequence *sequence = sequences; sequence < sequences_end; sequence++) {
    uint32_t seed = random32();
    for (int word = 0; word < ARENA_WORDS; word++) ARENA[word] = seed = seed * 69069 + 1;
#ifdef INTERRUPTED
    /* Restarted here, so that the next interrupt comes in the sequence more often than not. */
    SYST_RVR = 60 + seed % 100;
    SYST_CVR = 0;
#endif
    enter(sequence, ARENA);
    for (int word = 0; word < ARENA_WORDS; word++) result.memory[word] = ARENA[word];
    INSTRUCTION("cpsie if");
    WRITE_SPECIAL(basepri, 0);
    semihost(0x05, write);
  }
  return 0;
}
