/* Addresses, clocks and DMA for the chip that the build names with -DSTM32G474 or the like. */
#pragma once
#include "cortex.h"

#if defined STM32F417 || defined STM32F439 || defined STM32F756
#define RCC(offset) REG32(0x40023800 + (offset))
#define DMA_CLOCK() (RCC(0x30) |= 1 << 22)
#define HASH_CLOCK() (RCC(0x34) |= 1 << 5)
#define DCMI_CLOCK() (RCC(0x34) |= 1 << 0)
#define WWDG_CLOCK() (RCC(0x40) |= 1 << 11)
#define RESET_BY_WWDG() (RCC(0x74) >> 30 & 1)
#define DMA_BASE 0x40026400
#define HASH_BASE 0x50060400
#define HASH_DMA (Dma){7, 2, DMA2_Stream7_IRQn}
#define HASH_DMA_IRQHandler DMA2_Stream7_IRQHandler
#define DCMI_BASE 0x50050000
#define DCMI_DMA (Dma){1, 1, DMA2_Stream1_IRQn}
#define DCMI_DMA_IRQHandler DMA2_Stream1_IRQHandler
#define WWDG_BASE 0x40002C00

#elif defined STM32L4A6
#define RCC(offset) REG32(0x40021000 + (offset))
#define DMA_CLOCK() (RCC(0x48) |= 1 << 1)
#define HASH_CLOCK() (RCC(0x4C) |= 1 << 17)
#define DCMI_CLOCK() (RCC(0x4C) |= 1 << 14)
#define WWDG_CLOCK() (RCC(0x58) |= 1 << 11)
#define RESET_BY_WWDG() (RCC(0x94) >> 30 & 1)
#define DMA_BASE 0x40020400
#define DMA_HAS_CHANNELS
#define HASH_BASE 0x50060400
#define HASH_DMA (Dma){6, 6, DMA2_Channel7_IRQn}
#define HASH_DMA_IRQHandler DMA2_Channel7_IRQHandler
#define DCMI_BASE 0x50050000
#define DCMI_DMA (Dma){5, 0, DMA2_Channel6_IRQn}
#define DCMI_DMA_IRQHandler DMA2_Channel6_IRQHandler
#define WWDG_BASE 0x40002C00

#elif defined STM32G474
#define RCC(offset) REG32(0x40021000 + (offset))
#define DMA_CLOCK() (RCC(0x48) |= 1 << 0 | 1 << 2)
#define FMAC_CLOCK() (RCC(0x48) |= 1 << 4)
#define WWDG_CLOCK() (RCC(0x58) |= 1 << 11)
#define RESET_BY_WWDG() (RCC(0x94) >> 30 & 1)
#define DMA_BASE 0x40020000
#define DMA_HAS_CHANNELS
#define DMAMUX_BASE 0x40020800
#define FMAC_BASE 0x40021400
#define FMAC_WRITE_DMA (Dma){0, 111, DMA1_Channel1_IRQn}
#define FMAC_WRITE_IRQHandler DMA1_Channel1_IRQHandler
#define FMAC_READ_DMA (Dma){1, 110, DMA1_Channel2_IRQn}
#define FMAC_READ_IRQHandler DMA1_Channel2_IRQHandler
#define WWDG_BASE 0x40002C00

#elif defined STM32H735
#define RCC(offset) REG32(0x58024400 + (offset))
#define DMA_CLOCK() (RCC(0xD8) |= 1 << 0)
#define HASH_CLOCK() (RCC(0xDC) |= 1 << 5)
#define DCMI_CLOCK() (RCC(0xDC) |= 1 << 0)
#define FMAC_CLOCK() (RCC(0xDC) |= 1 << 16)
/* GCR.WW1RSC makes the watchdog reset the whole chip. */
#define WWDG_CLOCK() (RCC(0xA0) |= 1 << 0, RCC(0xE4) |= 1 << 6)
#define RESET_BY_WWDG() (RCC(0xD0) >> 28 & 1)
#define DMA_BASE 0x40020000
#define DMAMUX_BASE 0x40020800
#define HASH_BASE 0x48021400
#define HASH_DMA (Dma){0, 78, DMA1_Stream0_IRQn}
#define HASH_DMA_IRQHandler DMA1_Stream0_IRQHandler
#define DCMI_BASE 0x48020000
#define DCMI_DMA (Dma){5, 75, DMA1_Stream5_IRQn}
#define DCMI_DMA_IRQHandler DMA1_Stream5_IRQHandler
#define DCMI_IRQn DCMI_PSSI_IRQn
#define DCMI_IRQHandler DCMI_PSSI_IRQHandler
#define FMAC_BASE 0x48024000
#define FMAC_WRITE_DMA (Dma){2, 121, DMA1_Stream2_IRQn}
#define FMAC_WRITE_IRQHandler DMA1_Stream2_IRQHandler
#define FMAC_READ_DMA (Dma){3, 120, DMA1_Stream3_IRQn}
#define FMAC_READ_IRQHandler DMA1_Stream3_IRQHandler
#define WWDG_BASE 0x50003000
#endif

/* `unit` counts streams and channels alike from 0. `request` is CHSEL, CSELR or the DMAMUX's ID. */
typedef struct {
  int unit, request, irq;
} Dma;

enum { FROM_PERIPHERAL, TO_PERIPHERAL };
enum { HALF_WORDS = 1, WORDS };

/* Starts a transfer that interrupts when it is complete. */
static inline void dma_start(Dma dma, int direction, volatile void *peripheral, const volatile void *memory,
                             int size, int items) {
  DMA_CLOCK();
  nvic_enable(dma.irq);
#ifdef DMAMUX_BASE
  REG32(DMAMUX_BASE + 4 * dma.unit) = dma.request;
  dma.request = 0;
#endif
#ifdef DMA_HAS_CHANNELS
  volatile uint32_t *unit = &REG32(DMA_BASE + 0x08 + 0x14 * dma.unit);
  const uint32_t control = size << 10 | size << 8 | 1 << 7 | direction << 4 | 1 << 1;
  if (dma.request) REG32(DMA_BASE + 0xA8) |= dma.request << 4 * dma.unit;
#else
  volatile uint32_t *unit = &REG32(DMA_BASE + 0x10 + 0x18 * dma.unit);
  const uint32_t control =
      dma.request << 25 | size << 13 | size << 11 | 1 << 10 | direction << 6 | 1 << 4;
#endif
  unit[0] = 0;
  unit[1] = items;
  unit[2] = (uint32_t)peripheral;
  unit[3] = (uint32_t)memory;
  unit[0] = control | 1;
}

static inline void dma_acknowledge(Dma dma) {
#ifdef DMA_HAS_CHANNELS
  REG32(DMA_BASE + 0x04) = 0xF << 4 * dma.unit;
#else
  REG32(DMA_BASE + 0x08 + (dma.unit & 4)) = 0x3D << (6 * (dma.unit & 1) + 8 * (dma.unit & 2));
#endif
}

/* Interrupts are masked during the test, so that none slips in between it and the sleep. */
#define SLEEP_UNTIL(condition)          \
  do {                                  \
    INSTRUCTION("cpsid i");             \
    while (!(condition)) {              \
      wait_for_interrupt();             \
      INSTRUCTION("cpsie i\n isb\n cpsid i"); \
    }                                   \
    INSTRUCTION("cpsie i");             \
  } while (0)
