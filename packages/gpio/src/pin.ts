/** A pin floats while nothing drives or pulls it. Firmware then reads 0. */
export type PinLevel = 'high' | 'low' | 'floating';

/** A pin's field in MODER. */
export type PinMode = 'input' | 'output' | 'alternate' | 'analog';

/** A pin, seen from outside the chip. */
export interface Pin {
  /** `PA5` */
  readonly name: string;
  readonly level: PinLevel;
  readonly mode: PinMode;
  /** Holds the pin at a level, through resets too, as a button would. `floating` lets go of it. */
  drive(level: PinLevel): void;
  /** Calls `listener` at each change, with the seconds since power-on, until the returned function is called. */
  watch(listener: PinListener): () => void;
}

/** Told of a pin's new level, and the seconds since power-on. */
export type PinListener = (level: PinLevel, time: number) => void;

/** One of GPIOA to GPIOK. */
export interface GpioPort {
  /** @param number - 0 to 15. */
  pin(number: number): Pin;
}
