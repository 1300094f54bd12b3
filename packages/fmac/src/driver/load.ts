import { HalStatus } from '@mcu/core';
import { fmacRegisters } from '../registers';
import type { FmacHandle } from './handle';
import type { Samples } from './samples';
import { FmacError, FmacState, LOAD_TIMEOUT_TICKS } from './types';

const { PARAM, WDATA } = fmacRegisters;

/** How often a DMA callback, which cannot rely on the tick, looks for START to fall. */
const START_CHECKS = 255;

/** One run of a load function. Its first part gives P, and its second Q. */
export interface Load {
  readonly func: number;
  readonly parts: readonly Samples[];
}

/** False, with the handle in TIMEOUT, if a load does not end. */
export function loadByPolling(handle: FmacHandle, loads: readonly Load[]): boolean {
  const { registers } = handle;
  for (const load of loads) {
    begin(handle, load);
    for (const part of load.parts) while (part.remaining > 0) registers.write(WDATA, part.take());
    if (!registers.waitFor(PARAM.START, false, LOAD_TIMEOUT_TICKS)) {
      handle.state = FmacState.TIMEOUT;
      return false;
    }
  }
  return true;
}

/** Starts the first transfer and returns. Each further one starts from the completion of the last. */
export function loadByDma(
  handle: FmacHandle,
  loads: readonly Load[],
  callback: 'filterConfig' | 'filterPreload',
): HalStatus {
  const { registers } = handle;
  const steps = loads.flatMap((load) => load.parts.map((part) => ({ load, part })));
  handle.dma('hdmaPreload');

  const start = (index: number): HalStatus => {
    const { load, part } = steps[index]!;
    if (part === load.parts[0]) begin(handle, load);
    const dma = handle.prepareDma('hdmaPreload', () => proceed(index));
    handle.preloading = true;
    const status = dma.startIT(part.array, registers.addressOf(WDATA), part.length);
    if (status !== HalStatus.OK) {
      handle.preloading = false;
      registers.set(PARAM.START, false);
    }
    return status;
  };

  const proceed = (finished: number): void => {
    const { load, part } = steps[finished]!;
    handle.preloading = false;
    if (part === load.parts.at(-1) && !startFalls(handle)) {
      return handle.fail(
        FmacState.TIMEOUT,
        callback === 'filterConfig' ? FmacError.DMA : FmacError.TIMEOUT,
      );
    }
    if (finished + 1 < steps.length) {
      if (start(finished + 1) !== HalStatus.OK) handle.fail(FmacState.ERROR, FmacError.DMA);
      return;
    }
    handle.state = FmacState.READY;
    const failed = callback === 'filterPreload' && handle.errorCode !== FmacError.NONE;
    handle.callbacks.call(failed ? 'error' : callback);
  };

  handle.state = FmacState.BUSY;
  const status = start(0);
  if (status !== HalStatus.OK) handle.state = FmacState.READY;
  return status;
}

function begin({ registers }: FmacHandle, { func, parts: [first, second] }: Load): void {
  registers.write(
    PARAM,
    PARAM.START.mask | func | PARAM.P.of(first!.length) | PARAM.Q.of(second?.length ?? 0),
  );
}

function startFalls(handle: FmacHandle): boolean {
  for (let check = 0; check < START_CHECKS; check++) if (!handle.isStarted()) return true;
  return false;
}
