import { HalStatus } from '@mcu/core';
import { fmacRegisters } from '../registers';
import type { FmacHandle, Side } from './handle';
import type { Samples } from './samples';
import { FmacAccess, FmacError, FmacState } from './types';

const { PARAM, CR, WDATA, RDATA } = fmacRegisters;
const { NONE, DMA, IT } = FmacAccess;

const DMA_ENABLES = CR.DMAREN.mask | CR.DMAWEN.mask;
const DATA_INTERRUPTS = CR.RIEN.mask | CR.WIEN.mask;

export function start(handle: FmacHandle, buffer: Samples | undefined): HalStatus {
  const { registers, input, output } = handle;
  if (handle.isStarted() || handle.filterParam === 0) return HalStatus.ERROR;
  if (handle.state !== FmacState.READY) return handle.busyStatus;
  if (buffer && output.access === DMA) handle.dma('hdmaOut');

  handle.state = FmacState.BUSY;
  const requests = CR.DMAWEN.of(input.access === DMA) | CR.DMAREN.of(output.access === DMA);
  registers.modify(CR, DMA_ENABLES | DATA_INTERRUPTS, requests);
  output.release();
  const status = buffer && output.access !== NONE ? attach(handle, output, buffer) : HalStatus.OK;
  if (status === HalStatus.OK) registers.write(PARAM, handle.filterParam);
  else registers.modify(CR, DMA_ENABLES, 0);
  if (handle.state === FmacState.BUSY) handle.state = FmacState.READY;
  // These come last: before START, GetDataCallback could not append, and would be called for ever.
  const interrupts = CR.WIEN.of(input.access === IT) | CR.RIEN.of(output.access === IT);
  if (status === HalStatus.OK && interrupts !== 0) registers.modify(CR, 0, interrupts);
  return status;
}

/** AppendFilterData and ConfigFilterOutputBuffer. */
export function supply(handle: FmacHandle, side: Side, buffer: Samples | undefined): HalStatus {
  if (!buffer || !handle.isStarted() || side.access === NONE) return HalStatus.ERROR;
  return side.state === FmacState.READY ? attach(handle, side, buffer) : handle.busyStatus;
}

export function stop(handle: FmacHandle): HalStatus {
  const { registers } = handle;
  if (handle.legacy && !handle.isStarted()) return HalStatus.ERROR;
  if (handle.state !== FmacState.READY) return handle.busyStatus;

  handle.state = FmacState.BUSY;
  // The interrupts go first, for the same reason as they come last in `start`.
  registers.modify(CR, DATA_INTERRUPTS, 0);
  registers.set(PARAM.START, false);
  registers.modify(CR, DMA_ENABLES, 0);
  for (const side of [handle.input, handle.output]) {
    if (side.access === IT) side.buffer?.writeBackCount();
  }
  const status = handle.abortTransfers();
  if (!handle.reset()) {
    handle.errorCode = FmacError.RESET;
    handle.state = FmacState.TIMEOUT;
    return handle.timeoutStatus;
  }
  handle.releaseSides();
  handle.state = FmacState.READY;
  return status;
}

function attach(handle: FmacHandle, side: Side, buffer: Samples): HalStatus {
  const isInput = side === handle.input;
  const busy = isInput ? FmacState.BUSY_WR : FmacState.BUSY_RD;
  if (side.access !== DMA) {
    side.buffer = buffer;
    side.state = busy;
    return HalStatus.OK;
  }
  const complete = () => {
    side.release();
    handle.callbacks.call(isInput ? 'getData' : 'outputDataReady');
  };
  const dma = isInput
    ? handle.prepareDma('hdmaIn', complete, 'halfGetData')
    : handle.prepareDma('hdmaOut', complete, 'halfOutputDataReady');
  const { registers } = handle;
  side.state = busy;
  const status = isInput
    ? dma.startIT(buffer.array, registers.addressOf(WDATA), buffer.length)
    : dma.startIT(registers.addressOf(RDATA), buffer.array, buffer.length);
  if (status !== HalStatus.OK) side.release();
  return status;
}
