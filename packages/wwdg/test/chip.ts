import { connectDriver, Mcu } from '@mcu/core';
import * as chips from '@mcu/core/devices';
import { wwdg, wwdgRegistersOf } from '@mcu/wwdg';

const { stm32f417, stm32f439, stm32f756, stm32l4a6, stm32g474, stm32h735 } = chips;
export const devices = [stm32f417, stm32f439, stm32f756, stm32l4a6, stm32g474, stm32h735];

/** CPU cycles that a bus access takes, after its effect. */
export const ACCESS = 2;

/** A chip and register-level access to its watchdog. After a reset, every chip's PCLK is its CPU clock. */
export function chip(device = stm32g474, options = {}) {
  const mcu = new Mcu(device, [wwdg], options);
  const { registers, features } = connectDriver(mcu, wwdg);
  const { CR, CFR, SR } = wwdgRegistersOf(device);
  return {
    mcu,
    registers,
    CR,
    CFR,
    SR,
    model: mcu.model(wwdg),
    /** Returns the CPU cycle at which the clock started. */
    enable() {
      if (features.systemResetField) mcu.rcc.setField(features.systemResetField, 1);
      mcu.rcc.enableClock(registers.name);
      return mcu.cycles - ACCESS;
    },
    /** Returns the CPU cycle of the reload. */
    start({ counter = 0x7f, window = 0x7f, wdgtb = 0, ewi = false } = {}) {
      registers.write(CFR, CFR.WDGTB.of(wdgtb) | CFR.EWI.of(ewi) | window);
      registers.write(CR, 0x80 | counter);
      return mcu.cycles - ACCESS;
    },
    advanceTo: (cycle) => mcu.advance({ cycles: cycle - mcu.cycles }),
    codes: () => mcu.diagnostics.map(({ code }) => code),
    /** The CPU cycle of the next reset. */
    waitForReset() {
      const before = mcu.resets.length;
      let cycle;
      mcu.waitUntil('a reset', () => ((cycle = mcu.cycles), mcu.resets.length > before));
      return cycle;
    },
  };
}
