/* A FIR filter over `samples`, served first by the FMAC's interrupt and then by DMA. */
#include "chip.h"

#define FMAC_X1BUFCFG REG32(FMAC_BASE + 0x00)
#define FMAC_X2BUFCFG REG32(FMAC_BASE + 0x04)
#define FMAC_YBUFCFG REG32(FMAC_BASE + 0x08)
#define FMAC_PARAM REG32(FMAC_BASE + 0x0C)
#define FMAC_CR REG32(FMAC_BASE + 0x10)
#define FMAC_SR REG32(FMAC_BASE + 0x14)
#define FMAC_WDATA REG32(FMAC_BASE + 0x18)
#define FMAC_RDATA REG32(FMAC_BASE + 0x1C)

#define START (1u << 31)
enum { LOAD_X2 = 2 << 24, FIR = 8 << 24 };
enum { RIEN = 1 << 0, WIEN = 1 << 1, DMAREN = 1 << 8, DMAWEN = 1 << 9 };
enum { CLIPEN = 1 << 15, RESET = 1 << 16 };
enum { YEMPTY = 1 << 0, X1FULL = 1 << 1 };
enum { TAPS = 24, SAMPLES = 200, RESULTS = SAMPLES - TAPS + 1, SLACK = 4 };

/* The test fills these in. */
volatile int16_t taps[TAPS], samples[SAMPLES];

volatile int16_t by_interrupt[RESULTS], by_dma[RESULTS];
volatile int transfers;

static volatile int written, read;

void FMAC_IRQHandler(void) {
  while (written < SAMPLES && !(FMAC_SR & X1FULL)) FMAC_WDATA = (uint16_t)samples[written++];
  if (written == SAMPLES) FMAC_CR &= ~WIEN;
  while (!(FMAC_SR & YEMPTY)) by_interrupt[read++] = FMAC_RDATA;
}

void FMAC_WRITE_IRQHandler(void) {
  dma_acknowledge(FMAC_WRITE_DMA);
  transfers++;
}

void FMAC_READ_IRQHandler(void) {
  dma_acknowledge(FMAC_READ_DMA);
  transfers++;
}

static void begin(uint32_t service) {
  FMAC_CR = RESET;
  while (FMAC_CR & RESET) {
  }
  FMAC_X2BUFCFG = TAPS << 8;
  FMAC_X1BUFCFG = (TAPS + SLACK) << 8 | 64;
  FMAC_YBUFCFG = SLACK << 8 | 128;
  FMAC_PARAM = START | LOAD_X2 | TAPS;
  for (int n = 0; n < TAPS; n++) FMAC_WDATA = (uint16_t)taps[n];
  FMAC_CR = CLIPEN | service;
  FMAC_PARAM = START | FIR | TAPS;
}

int main(void) {
  FMAC_CLOCK();

  begin(RIEN | WIEN);
  nvic_enable(FMAC_IRQn);
  SLEEP_UNTIL(read == RESULTS);

  begin(DMAREN | DMAWEN);
  dma_start(FMAC_READ_DMA, FROM_PERIPHERAL, &FMAC_RDATA, by_dma, HALF_WORDS, RESULTS);
  dma_start(FMAC_WRITE_DMA, TO_PERIPHERAL, &FMAC_WDATA, samples, HALF_WORDS, SAMPLES);
  SLEEP_UNTIL(transfers == 2);
  return FMAC_SR >> 8;
}
