import type { PeripheralContext, Register, RegisterBank } from '@mcu/core';
import { gpioRegisters } from './registers';

/** LCKK in the three writes of the key sequence. */
const KEY_SEQUENCE = [true, false, true];

/** LCKR: after its key sequence, the chosen pins keep their configuration until a reset. */
export class PortLock {
  /** How many writes of the sequence have been made. */
  private readonly state: { step: number };

  constructor(
    private readonly context: PeripheralContext,
    private readonly bank: RegisterBank,
  ) {
    this.state = context.state(() => ({ step: 0 }));
    bank.on(gpioRegisters.LCKR, { write: (written, previous) => this.write(written, previous) });
  }

  /** Takes back what a write to a configuration register has changed for locked pins. */
  protect(register: Register, previous: number, index: number): void {
    const { LCKR } = gpioRegisters;
    if (!this.bank.isSet(LCKR.LCKK)) return;
    const { fields } = register;
    const pins = this.bank.read(LCKR) >>> (index * fields.length);
    const frozen = fields.reduce(
      (bits, { mask }, pin) => (pins & (1 << pin) ? bits | mask : bits),
      0,
    );
    const refused = (this.bank.read(register, index) ^ previous) & frozen;
    if (refused === 0) return;
    this.bank.write(register, this.bank.read(register, index) ^ refused, index);
    this.context.report(
      'pin-locked',
      `A write to ${this.context.name}.${register.name} did not change a pin that LCKR has locked. Only a reset unlocks it.`,
    );
  }

  private write(written: number, previous: number): void {
    const { LCKR } = gpioRegisters;
    const { state, bank } = this;
    if (LCKR.LCKK.isSet(previous)) return bank.write(LCKR, previous);
    const key = LCKR.LCKK.isSet(written);
    const samePins = ((written ^ previous) & 0xffff) === 0;
    // A wrong write aborts the sequence, but may be the first of a new one.
    state.step = samePins && key === KEY_SEQUENCE[state.step] ? state.step + 1 : Number(key);
    bank.set(LCKR.LCKK, state.step === KEY_SEQUENCE.length);
  }
}
