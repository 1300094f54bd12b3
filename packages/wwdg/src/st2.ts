import { UsageError } from '@mcu/core';
import { Hal2Status, INSTANCE, WwdgHal2Driver, WwdgHal2State } from './driver/hal2';

export const HAL_OK = Hal2Status.OK;
export const HAL_ERROR = Hal2Status.ERROR;
export const HAL_BUSY = Hal2Status.BUSY;
export const HAL_INVALID_PARAM = Hal2Status.INVALID_PARAM;
export const HAL_TIMEOUT = Hal2Status.TIMEOUT;

export const HAL_WWDG1 = INSTANCE;

export const HAL_WWDG_STATE_RESET = WwdgHal2State.RESET;
export const HAL_WWDG_STATE_IDLE = WwdgHal2State.IDLE;
export const HAL_WWDG_STATE_ACTIVE = WwdgHal2State.ACTIVE;

// Values for the driver's `timeUnit` option.
export const HAL_WWDG_TIME_UNIT_US = 'us';
export const HAL_WWDG_TIME_UNIT_MS = 'ms';
export const HAL_WWDG_TIME_UNIT_S = 's';

/** Without a handle there is no chip whose hook could be called, so this check is always on. */
function checked(hwwdg: WwdgHal2Driver): WwdgHal2Driver {
  if (hwwdg instanceof WwdgHal2Driver) return hwwdg;
  throw new UsageError(
    'bad-parameter',
    "HAL2's WWDG functions take a WwdgHal2Driver as the handle.",
  );
}

export const HAL_WWDG_Init = (
  hwwdg: WwdgHal2Driver | null | undefined,
  instance: string,
): Hal2Status => (hwwdg ? checked(hwwdg).init(instance) : HAL_INVALID_PARAM);
export const HAL_WWDG_Start = (
  hwwdg: WwdgHal2Driver,
  minTime: number,
  maxTime: number,
  ewiStatus: boolean | number,
): Hal2Status => checked(hwwdg).start(minTime, maxTime, ewiStatus);
export const HAL_WWDG_Refresh = (hwwdg: WwdgHal2Driver): Hal2Status => checked(hwwdg).refresh();
export const HAL_WWDG_GetState = (hwwdg: WwdgHal2Driver): WwdgHal2State => checked(hwwdg).state;
export const HAL_WWDG_GetMaxTime = (hwwdg: WwdgHal2Driver): number => checked(hwwdg).getMaxTime();
export const HAL_WWDG_GetStep_us = (hwwdg: WwdgHal2Driver): number => checked(hwwdg).getStepUs();
export const HAL_WWDG_SetMinTime = (hwwdg: WwdgHal2Driver, minTime: number): Hal2Status =>
  checked(hwwdg).setMinTime(minTime);
export const HAL_WWDG_GetMinTime = (hwwdg: WwdgHal2Driver): number => checked(hwwdg).getMinTime();
export const HAL_WWDG_IRQHandler = (hwwdg: WwdgHal2Driver): void => checked(hwwdg).irqHandler();
export const HAL_WWDG_EarlyWakeupCallback = (hwwdg: WwdgHal2Driver): void =>
  checked(hwwdg).callbacks.callWeak('earlyWakeup');
export const HAL_WWDG_RegisterEarlyWakeupCallback = (
  hwwdg: WwdgHal2Driver,
  callback: (hwwdg: WwdgHal2Driver) => void,
): Hal2Status => checked(hwwdg).registerEarlyWakeupCallback(callback);
export const HAL_WWDG_GetUserData = (hwwdg: WwdgHal2Driver): unknown => checked(hwwdg).userData;

export function HAL_WWDG_SetUserData(hwwdg: WwdgHal2Driver, userData: unknown): void {
  checked(hwwdg).userData = userData;
}
