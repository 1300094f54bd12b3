import { UsageError, type PeripheralContext, type RegisterBank } from '@mcu/core';
import { exti, type ExtiModel } from './exti';
import { PortLock } from './lock';
import type { GpioPort, Pin, PinLevel, PinListener, PinMode } from './pin';
import { gpioRegisters, PINS_PER_PORT } from './registers';

/** The `features` of a chip's ports. */
interface PortFeatures {
  /** Whether pins start as analog rather than as inputs. */
  readonly analogAtReset?: boolean;
  readonly bitResetRegister?: boolean;
}

const MODES: readonly PinMode[] = ['input', 'output', 'alternate', 'analog'];
const OUTPUT = 1;
const ANALOG = 3;
const PULL_UP = 1;
const PULL_DOWN = 2;

/** PA13 to PA15, PB3 and PB4 start as the debug port. `bits` are their fields in MODER. */
const DEBUG_PINS: Readonly<
  Record<string, { bits: number; mode: number; speed: number; pull: number } | undefined>
> = {
  A: { bits: 0xfc000000, mode: 0xa8000000, speed: 0x0c000000, pull: 0x64000000 },
  B: { bits: 0x000003c0, mode: 0x00000280, speed: 0x000000c0, pull: 0x00000100 },
};

/** A GPIO port. All sets of pins are masks, so a write costs the same for one pin or sixteen. */
export class PortModel implements GpioPort {
  private readonly letter: string;
  private readonly bank: RegisterBank;
  private readonly exti: ExtiModel;
  /** What the board does to the pins. */
  private readonly board: { drivesHigh: number; drivesLow: number };
  /** The pins' levels. They outlast a reset, which is a change like any other. */
  private readonly levels: { high: number; low: number };
  private watchers: { readonly pin: number; readonly listener: PinListener }[] = [];

  constructor(private readonly context: PeripheralContext) {
    const { analogAtReset, bitResetRegister }: PortFeatures = context.features;
    const { BRR, ...common } = gpioRegisters;
    const { MODER, OTYPER, OSPEEDR, PUPDR, IDR, ODR, BSRR, AFR } = common;
    const bank = (this.bank = context.registers(bitResetRegister ? gpioRegisters : common));
    this.letter = context.name.slice(-1);
    this.board = context.externalState({ drivesHigh: 0, drivesLow: 0 });
    this.levels = context.externalState({ high: 0, low: 0 });
    this.exti = context.required(exti);
    this.exti.connect(this.letter.charCodeAt(0) - 'A'.charCodeAt(0), () => bank.read(IDR));

    const lock = new PortLock(context, bank);
    for (const register of [MODER, OTYPER, OSPEEDR, PUPDR, AFR]) {
      bank.on(register, {
        write: (_, previous, index) => {
          lock.protect(register, previous, index);
          this.update();
        },
      });
    }
    bank.on(ODR, { write: () => this.update() });
    bank.on(BSRR, { write: (written) => this.setOutputs(written & 0xffff, written >>> 16) });
    if (bitResetRegister) bank.on(BRR, { write: (written) => this.setOutputs(0, written) });

    context.onReset(() => {
      const { bits = 0, mode = 0, speed = 0, pull = 0 } = DEBUG_PINS[this.letter] ?? {};
      bank.write(MODER, (analogAtReset ? ~bits : 0) | mode);
      bank.write(OSPEEDR, speed);
      bank.write(PUPDR, pull);
      this.update();
      this.exti.sample();
    });
  }

  pin(number: number): Pin {
    if (!Number.isInteger(number) || number < 0 || number >= PINS_PER_PORT) {
      throw new UsageError('bad-pin', `A port has pins 0 to 15, not ${number}.`);
    }
    const level = () => this.levelOf(number);
    const mode = () => MODES[this.bank.get(gpioRegisters.MODER.fields[number]!)]!;
    return {
      name: this.nameOf(number),
      get level() {
        return level();
      },
      get mode() {
        return mode();
      },
      drive: (to) => this.drive(number, to),
      watch: (listener) => {
        const watcher = { pin: number, listener };
        this.watchers = [...this.watchers, watcher];
        return () => {
          this.watchers = this.watchers.filter((other) => other !== watcher);
        };
      },
    };
  }

  private nameOf(pin: number): string {
    return `P${this.letter}${pin}`;
  }

  private levelOf(pin: number): PinLevel {
    if (this.levels.high & (1 << pin)) return 'high';
    return this.levels.low & (1 << pin) ? 'low' : 'floating';
  }

  private drive(pin: number, level: PinLevel): void {
    if (level !== 'high' && level !== 'low' && level !== 'floating') {
      throw new UsageError(
        'bad-pin-level',
        `A pin is driven 'high' or 'low', or left 'floating', not ${String(level)}.`,
      );
    }
    const { board } = this;
    const bit = 1 << pin;
    board.drivesHigh = (board.drivesHigh & ~bit) | (level === 'high' ? bit : 0);
    board.drivesLow = (board.drivesLow & ~bit) | (level === 'low' ? bit : 0);
    this.update();
  }

  /** Setting wins over resetting. */
  private setOutputs(set: number, reset: number): void {
    const { ODR } = gpioRegisters;
    this.bank.write(ODR, (this.bank.read(ODR) & ~reset) | set);
    this.update();
  }

  /** The chip's output wins over the board, and the board over a pull resistor. */
  private update(): void {
    const { MODER, OTYPER, PUPDR, IDR, ODR } = gpioRegisters;
    const { bank, board, levels } = this;
    const outputs = pinsWith(bank.read(MODER), OUTPUT);
    const digital = ~pinsWith(bank.read(MODER), ANALOG);
    const sourcing = outputs & bank.read(ODR) & ~bank.read(OTYPER);
    const sinking = outputs & ~bank.read(ODR);
    const pulled = digital & ~(board.drivesHigh | board.drivesLow);
    const high =
      sourcing | (~sinking & (board.drivesHigh | (pulled & pinsWith(bank.read(PUPDR), PULL_UP))));
    const low =
      sinking | (~sourcing & (board.drivesLow | (pulled & pinsWith(bank.read(PUPDR), PULL_DOWN))));

    // An open-drain output is meant to overpower whatever holds its line high.
    const fought = (sourcing & board.drivesLow) | (sinking & board.drivesHigh & ~bank.read(OTYPER));
    if (fought) this.reportContention(31 - Math.clz32(fought));

    const changed = (high ^ levels.high) | (low ^ levels.low);
    levels.high = high;
    levels.low = low;
    if ((high & digital) !== bank.read(IDR)) {
      bank.write(IDR, high & digital);
      this.exti.sample();
    }
    if (changed) this.announce(changed);
  }

  private announce(changed: number): void {
    for (let rest = changed; rest; rest &= rest - 1) {
      const pin = 31 - Math.clz32(rest & -rest);
      const level = this.levelOf(pin);
      this.context.tracePin(this.nameOf(pin), level === 'high');
      for (const watcher of this.watchers) {
        if (watcher.pin === pin) watcher.listener(level, this.context.time);
      }
    }
  }

  private reportContention(pin: number): void {
    this.context.report(
      'pin-contention',
      () =>
        `${this.nameOf(pin)} is a push-pull output, and is driven the other way from outside: a short circuit on a board. Make it an input or open-drain, or let it float.`,
    );
  }
}

/** The pins whose two-bit field in `word` holds `value`. */
function pinsWith(word: number, value: number): number {
  const differing = word ^ (value * 0x55555555);
  let pins = ~(differing | (differing >>> 1)) & 0x55555555;
  // Gathers every second bit.
  pins = (pins | (pins >>> 1)) & 0x33333333;
  pins = (pins | (pins >>> 2)) & 0x0f0f0f0f;
  pins = (pins | (pins >>> 4)) & 0x00ff00ff;
  return (pins | (pins >>> 8)) & 0xffff;
}
