import { SimulationError } from '../errors';

/** HAL_StatusTypeDef */
export const HalStatus = { OK: 0, ERROR: 1, BUSY: 2, TIMEOUT: 3 } as const;
export type HalStatus = (typeof HalStatus)[keyof typeof HalStatus];

/** A timeout that never expires. */
export const HAL_MAX_DELAY = 0xffffffff;

/** Throws unless a driver call has returned HAL_OK. `what` names the call. */
export function expectOk(status: HalStatus, what: string): void {
  if (status === HalStatus.OK) return;
  throw new SimulationError(
    'driver-failed',
    `${what} returned HAL_${Object.keys(HalStatus)[status]}.`,
  );
}
