import { formatHex, formatSeconds } from '@mcu/core';

const hex = (value: number) => formatHex(value, 2);

/** What the watchdog knew when it reset the chip. */
export interface Miss {
  readonly name: string;
  readonly counter: number;
  readonly window: number;
  readonly sinceReloadSeconds: number;
}

/** @param earlySeconds - Absent for a window that never opens. */
export function earlyRefresh(miss: Miss, earlySeconds: number | undefined): string {
  const { name, counter, window, sinceReloadSeconds } = miss;
  if (earlySeconds === undefined) {
    return (
      `${name} reset the chip: with W = ${hex(window)} the window never opens, so every refresh is too early. ` +
      `Choose a window value from 0x40 to 0x7F.`
    );
  }
  return (
    `${name} reset the chip: a refresh came ${formatSeconds(earlySeconds)} too early, ` +
    `${formatSeconds(sinceReloadSeconds)} after the last reload, with T = ${hex(counter)} above W = ${hex(window)}. ` +
    `Wait for the window after every reload, the one that starts the watchdog included, or raise W.`
  );
}

/**
 * @param openSeconds - For how long the window stood open; absent if it never did.
 * @param lateSeconds - What was left of the program's delay, where that is known.
 */
export function timeout(
  { name, window, sinceReloadSeconds }: Miss,
  openSeconds: number | undefined,
  lateSeconds: number | undefined,
  wakeupUnserved: boolean,
): string {
  const open =
    openSeconds === undefined
      ? `with W = ${hex(window)} the window never opened`
      : `the window was open for the last ${formatSeconds(openSeconds)} of them`;
  const late = lateSeconds
    ? ` The program was in a delay that would have ended ${formatSeconds(lateSeconds)} too late.`
    : '';
  const wakeup = wakeupUnserved
    ? ' The early wake-up interrupt was raised but not served: check that it is enabled in the NVIC, and that no mask or more urgent handler blocks it.'
    : '';
  return (
    `${name} reset the chip: no refresh came in the ${formatSeconds(sinceReloadSeconds)} after the last reload, and ${open}.` +
    `${late}${wakeup} Refresh sooner, or raise the counter or the prescaler.`
  );
}

export function forcedReset(name: string, counter: number): string {
  return (
    `${name} reset the chip: CR was written with T = ${hex(counter)}, and a value below 0x40 resets at once. ` +
    `Unless that was meant, write T from 0x40 to 0x7F, and do not set WDGA by read-modify-write: the counter runs even while the watchdog is off.`
  );
}

export function staleFlag(name: string): string {
  return (
    `${name} raises its early wake-up interrupt as soon as it is enabled, because EWIF is still set from when the counter last passed 0x40. ` +
    `Write 0 to SR before enabling it.`
  );
}

export function resetScope(name: string, field: string): string {
  return (
    `${name} was started with RCC.${field} clear, so on the chip its reset may reach only the CPU; here it resets everything. ` +
    `Call HAL_RCCEx_WWDGxSysResetConfig(RCC_WWDG1) first.`
  );
}
