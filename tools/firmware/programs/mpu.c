/* The MPU: permissions, overlapping regions, sub-regions, execute-never and the background map. */
#include "recover.h"

enum { NONE, PRIVILEGED, USER_READS, FULL, PRIVILEGED_READS = 5, READ_ONLY };
enum { ENABLE = 1, PRIVDEFENA = 4 };
#define EXECUTE_NEVER (1 << 28)
#define WITHOUT_SUBREGIONS(mask) ((mask) << 8)

static volatile uint32_t arena[1024] __attribute__((aligned(4096)));
static volatile uint32_t permission, offset;

static void region(int number, const volatile void *base, int size_log2, int access, uint32_t more) {
  MPU_RBAR = (uint32_t)base | 0x10 | number;
  MPU_RASR = more | access << 24 | (size_log2 - 1) << 1 | 1;
}

static void enable(uint32_t control) {
  MPU_CTRL = control;
  BARRIER();
}

static void guard_arena(void) {
  region(1, arena, 12, permission, 0);
  enable(ENABLE);
}

static void privileged_load(void) { guard_arena(); FAULT_AT("1: ldr r1, [r0, #4]", arena); }
static void privileged_store(void) { guard_arena(); FAULT_AT("1: strb r1, [r0, #5]", arena); }
static void load_as_user(void) { guard_arena(); FAULT_AT("1: ldrt r1, [r0, #8]", arena); }
static void store_as_user(void) { guard_arena(); FAULT_AT("1: strht r1, [r0, #10]", arena); }

static void unprivileged_load(void) {
  guard_arena();
  FAULT_AT("movs r2, #1\n msr control, r2\n isb\n 1: ldr r1, [r0]\n udf #0", arena);
}

static void subregions(void) {
  region(1, arena, 12, NONE, WITHOUT_SUBREGIONS(0xa5));
  enable(ENABLE);
  FAULT_AT("1: ldr r1, [r0]", (uint32_t)arena + offset);
}

static void higher_region_wins(void) {
  region(1, arena, 12, NONE, 0);
  region(2, arena + 8, 5, FULL, 0);
  enable(ENABLE);
  FAULT_AT("str r1, [r0, #32]\n str r1, [r0, #60]\n 1: str r1, [r0, #64]", arena);
}

static void multiple_into_guard(void) {
  region(1, arena + 8, 5, NONE, 0);
  enable(ENABLE);
  FAULT_AT("1: ldm r0!, {r1, r2, r3}", arena + 6);
}

static void execute(uint32_t attributes) {
  arena[0] = 0x47704770; /* bx lr */
  region(1, arena, 12, FULL, attributes);
  enable(ENABLE);
  expected_pc = (uint32_t)arena;
  ((void (*)(void))((uint32_t)arena | 1))();
}

static void execute_allowed(void) { execute(0); }
static void execute_never(void) { execute(EXECUTE_NEVER); }

/* The region with which ST's H7 projects begin. */
static void background_map(void) {
  region(0, 0, 32, NONE, EXECUTE_NEVER | WITHOUT_SUBREGIONS(0x87));
  enable(ENABLE | PRIVDEFENA);
  FAULT_AT("ldr r1, [r0]\n 1: ldrt r1, [r0, #4]", arena);
}

static void stack_overflow(void) {
  region(1, arena, 8, NONE, 0);
  enable(ENABLE);
  __asm__ volatile("msr psp, %0\n msr control, %1\n isb\n 1: push {r0-r3}\n b 1b" ::"r"(arena + 128), "r"(2));
}

static void ignored_under_fault_mask(void) {
  region(1, arena, 12, NONE, 0);
  enable(ENABLE);
  FAULT_AT("cpsid f\n ldr r1, [r0]\n cpsie f\n isb\n 1: ldr r1, [r0, #4]", arena);
}

static void attempt_afresh(const char *name, void (*scenario)(void)) {
  for (int number = 1; number < 8; number++) MPU_RNR = number, MPU_RASR = 0;
  region(0, 0, 32, FULL, 0);
  attempt(name, scenario, arena);
}

#define ATTEMPT(scenario) attempt_afresh(#scenario, scenario)

int main(void) {
  SCB_SHCSR = CONFIGURABLE_FAULTS;
  for (permission = NONE; permission <= READ_ONLY; permission += permission == FULL ? 2 : 1) {
    printf("permission %lu\n", permission);
    ATTEMPT(privileged_load);
    ATTEMPT(privileged_store);
    ATTEMPT(load_as_user);
    ATTEMPT(store_as_user);
    ATTEMPT(unprivileged_load);
  }
  for (offset = 508; offset < sizeof arena; offset += 512) ATTEMPT(subregions);
  ATTEMPT(higher_region_wins);
  ATTEMPT(multiple_into_guard);
  ATTEMPT(execute_allowed);
  ATTEMPT(execute_never);
  ATTEMPT(background_map);
  ATTEMPT(stack_overflow);
  ATTEMPT(ignored_under_fault_mask);
  SCB_SHCSR = 0;
  ATTEMPT(execute_never);
  puts("done");
  return 0;
}
