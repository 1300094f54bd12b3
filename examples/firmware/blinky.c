/*
 * For the NUCLEO-G474RE: blinks the LED on PA5, counts presses of the button on PC13, and on
 * LPUART1 (115200 baud) echoes what it receives in capitals.
 */
#include "cortex.h"

#define RCC_AHB2ENR REG32(0x4002104C)
#define RCC_APB1ENR2 REG32(0x4002105C)
#define RCC_APB2ENR REG32(0x40021060)
#define GPIOA_MODER REG32(0x48000000)
#define GPIOA_ODR REG32(0x48000014)
#define GPIOA_AFRL REG32(0x48000020)
#define GPIOC_MODER REG32(0x48000800)
#define GPIOC_PUPDR REG32(0x4800080C)
#define SYSCFG_EXTICR4 REG32(0x40010014)
#define EXTI_IMR1 REG32(0x40010400)
#define EXTI_RTSR1 REG32(0x40010408)
#define EXTI_PR1 REG32(0x40010414)
#define LPUART_CR1 REG32(0x40008000)
#define LPUART_BRR REG32(0x4000800C)
#define LPUART_ISR REG32(0x4000801C)
#define LPUART_RDR REG32(0x40008024)
#define LPUART_TDR REG32(0x40008028)

enum { CLOCK_HZ = 16000000, BAUD = 115200, LED = 5, BUTTON = 13 };
enum { UE = 1 << 0, RE = 1 << 2, TE = 1 << 3, RXNEIE = 1 << 5, TXE = 1 << 7 };

volatile uint32_t milliseconds;
volatile uint32_t half_period_ms = 250;
volatile uint32_t presses;

static volatile char received[256];
static volatile uint8_t received_in;

void SysTick_Handler(void) {
  if (++milliseconds % half_period_ms == 0) GPIOA_ODR ^= 1 << LED;
}

void EXTI15_10_IRQHandler(void) {
  EXTI_PR1 = 1 << BUTTON;
  presses++;
}

void LPUART1_IRQHandler(void) { received[received_in++] = LPUART_RDR; }

static void put(char character) {
  while (!(LPUART_ISR & TXE)) {
  }
  LPUART_TDR = character;
}

static void print(const char *text) {
  while (*text) put(*text++);
}

static void print_number(uint32_t number) {
  if (number >= 10) print_number(number / 10);
  put('0' + number % 10);
}

static void set_mode(volatile uint32_t *moder, int pin, uint32_t mode) {
  *moder = (*moder & ~(3u << 2 * pin)) | mode << 2 * pin;
}

static void set_up(void) {
  RCC_AHB2ENR |= 1 << 0 | 1 << 2; /* GPIOA, GPIOC */
  RCC_APB1ENR2 |= 1 << 0;         /* LPUART1 */
  RCC_APB2ENR |= 1 << 0;          /* SYSCFG */

  set_mode(&GPIOA_MODER, LED, 1);
  systick_start(CLOCK_HZ / 1000);

  set_mode(&GPIOC_MODER, BUTTON, 0);
  GPIOC_PUPDR |= 2 << 2 * BUTTON;
  SYSCFG_EXTICR4 = 2 << 4; /* line 13 from port C */
  EXTI_RTSR1 |= 1 << BUTTON;
  EXTI_IMR1 |= 1 << BUTTON;
  nvic_enable(EXTI15_10_IRQn);

  GPIOA_AFRL = 12 << 8 | 12 << 12; /* PA2 and PA3 */
  set_mode(&GPIOA_MODER, 2, 2);
  set_mode(&GPIOA_MODER, 3, 2);
  LPUART_BRR = 256ull * CLOCK_HZ / BAUD;
  LPUART_CR1 = UE | RE | TE | RXNEIE;
  nvic_enable(LPUART1_IRQn);
}

int main(void) {
  set_up();
  print("Hello from an STM32G474\n");
  uint32_t reported = 0;
  for (uint8_t received_out = 0;; wait_for_interrupt()) {
    while (reported != presses) {
      print("Button press ");
      print_number(++reported);
      put('\n');
    }
    while (received_out != received_in) {
      const char character = received[received_out++];
      put(character >= 'a' && character <= 'z' ? character - 'a' + 'A' : character);
    }
  }
}
