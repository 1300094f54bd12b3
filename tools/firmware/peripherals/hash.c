/* SHA-256 of `message`, fed first by the HASH's interrupt and then by DMA. */
#include "chip.h"

#define HASH_CR REG32(HASH_BASE + 0x00)
#define HASH_DIN REG32(HASH_BASE + 0x04)
#define HASH_STR REG32(HASH_BASE + 0x08)
#define HASH_IMR REG32(HASH_BASE + 0x20)
#define HASH_SR REG32(HASH_BASE + 0x24)
#define HASH_HR(n) REG32(HASH_BASE + 0x310 + 4 * (n))

enum { INIT = 1 << 2, DMAE = 1 << 3, BYTES = 2 << 4, SHA256 = 1 << 18 | 1 << 7, DCAL = 1 << 8 };
enum { DINIS = 1 << 0, DCIS = 1 << 1 };

/* The test fills these in. */
volatile uint32_t message[512];
volatile int message_bytes;

uint32_t by_interrupt[8], by_dma[8];
volatile int feeds, transfers;

static int next_word;
static uint32_t *volatile digest;

static int message_words(void) { return (message_bytes + 3) / 4; }

void HASH_RNG_IRQHandler(void) {
  if (HASH_SR & DCIS) {
    HASH_IMR = 0;
    for (int n = 0; n < 8; n++) digest[n] = __builtin_bswap32(HASH_HR(n));
    digest = 0;
    return;
  }
  /* DIN holds one word back, so the first block takes 17. */
  feeds++;
  const int end = next_word + (next_word ? 16 : 17);
  while (next_word < end && next_word < message_words()) HASH_DIN = message[next_word++];
  if (next_word < message_words()) return;
  HASH_IMR = DCIS;
  HASH_STR |= DCAL;
}

void HASH_DMA_IRQHandler(void) {
  dma_acknowledge(HASH_DMA);
  transfers++;
}

static void begin(uint32_t *result) {
  digest = result;
  HASH_CR = SHA256 | BYTES | INIT;
  HASH_STR = 8 * (message_bytes % 4);
}

int main(void) {
  HASH_CLOCK();
  nvic_enable(HASH_RNG_IRQn);

  begin(by_interrupt);
  HASH_IMR = DINIS | DCIS;
  SLEEP_UNTIL(!digest);

  begin(by_dma);
  HASH_IMR = DCIS;
  dma_start(HASH_DMA, TO_PERIPHERAL, &HASH_DIN, message, WORDS, message_words());
  HASH_CR |= DMAE;
  SLEEP_UNTIL(!digest && transfers);
  return 0;
}
