import { connectDriver, type Mcu, type RegisterPort } from '@mcu/core';
import { wwdg } from '../model/watchdog';
import { layoutFor, prescalersOf, type wwdgRegisters } from '../registers';

/** What both generations of the driver know of the watchdog. */
export class WatchdogPort {
  readonly registers: RegisterPort;
  readonly layout: typeof wwdgRegisters;
  readonly irq: string;
  readonly prescalers: readonly number[];
  /** The RCC field that makes its reset system-wide, on chips that have one. */
  readonly systemResetField: string | undefined;

  constructor(mcu: Mcu) {
    const { registers, irq, features } = connectDriver(mcu, wwdg);
    this.registers = registers;
    this.irq = irq;
    this.layout = layoutFor(features);
    this.prescalers = prescalersOf(this.layout);
    this.systemResetField = features.systemResetField as string | undefined;
  }

  clearEarlyWakeup(): void {
    this.registers.write(this.layout.SR, ~this.layout.SR.EWIF.mask);
  }

  /** Clears the early wake-up flag if it is the interrupt's cause, and says whether it was. */
  takeEarlyWakeup(): boolean {
    const { registers, layout } = this;
    if (!registers.isSet(layout.CFR.EWI) || !registers.isSet(layout.SR.EWIF)) return false;
    this.clearEarlyWakeup();
    return true;
  }
}
