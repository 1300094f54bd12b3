import { Exception } from '@mcu/core/processor';
import { Control, type Core } from '../core';
import { Flag, GE } from '../scratch';

/** SYSm. The numbers below 8 are the views of xPSR. */
export const Special = {
  msp: 8,
  psp: 9,
  primask: 16,
  basepri: 17,
  basepriMax: 18,
  faultmask: 19,
  control: 20,
} as const;

/** MRS */
export function readSpecial(core: Core, number: number, privileged: boolean): number {
  const { state } = core.port.nvic;
  if (number < 8) return (number & 1 ? state.current : 0) | (number & 4 ? 0 : core.apsr);
  if (number === Special.control) return core.control;
  if (!privileged) return 0;
  switch (number) {
    case Special.msp:
    case Special.psp:
      return core.r[core.stackWord(number === Special.psp)]!;
    case Special.primask:
      return Number(state.primask);
    case Special.basepri:
    case Special.basepriMax:
      return state.basepri;
    case Special.faultmask:
      return Number(state.faultmask);
    default:
      return 0;
  }
}

/** MSR to APSR. `mask` picks the flags (2) and the GE bits (1). */
export function writeApsr(core: Core, value: number, mask: number): void {
  if (mask & 1) core.r[GE] = (value >> 16) & 15;
  if (!(mask & 2)) return;
  core.nzcv = value;
  core.r[Flag.Q] = (value >> 27) & 1;
}

/** A privileged MSR to any other register. */
export function writeSpecial(core: Core, number: number, value: number): void {
  const { nvic } = core.port;
  const { state } = nvic;
  const priority = value & nvic.priorityMask;
  switch (number) {
    case Special.msp:
    case Special.psp:
      core.r[core.stackWord(number === Special.psp)] = value & ~3;
      return;
    case Special.control:
      core.control = state.current === 0 ? value : value & ~Control.SPSEL;
      return;
    case Special.primask:
      state.primask = (value & 1) === 1;
      break;
    case Special.basepri:
      state.basepri = priority;
      break;
    case Special.basepriMax:
      if (priority !== 0 && (priority < state.basepri || state.basepri === 0)) {
        state.basepri = priority;
      }
      break;
    case Special.faultmask: {
      const inFaultHandler =
        nvic.isActive(Exception.HardFault) || nvic.isActive(Exception.NonMaskableInt);
      if (!(value & 1 && inFaultHandler)) state.faultmask = (value & 1) === 1;
      break;
    }
  }
  nvic.decide();
  if (nvic.ready) core.time.cut();
}
