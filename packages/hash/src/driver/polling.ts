import { HalStatus } from '@mcu/core';
import { hashRegisters } from '../registers';
import type { HashHandle } from './handle';
import { HashState } from './types';

const { SR } = hashRegisters;

/** Writes the whole job. It need not look at BUSY between words: the bus makes a write wait. */
export function feedByPolling(handle: HashHandle, timeoutTicks: number): HalStatus {
  for (let part; (part = handle.parts[0]); handle.parts.shift()) {
    handle.phase = part.phase;
    while (part.sent < part.size) {
      handle.writeWord(part);
      if (!handle.suspendRequested || part.sent >= part.size) continue;
      if (!handle.waitWhileBusy()) return handle.timeOut();
      if (!handle.registers.isSet(SR.DINIS)) continue;
      handle.suspendRequested = false;
      handle.state = HashState.SUSPENDED;
      return HalStatus.OK;
    }
    if (!part.closes) continue;
    handle.close(part);
    if (handle.parts.length > 1 && !handle.waitWhileBusy(timeoutTicks)) return handle.timeOut();
  }
  if (handle.output) return awaitDigest(handle, handle.output, timeoutTicks);
  handle.state = HashState.READY;
  return HalStatus.OK;
}

export function awaitDigest(
  handle: HashHandle,
  output: Uint8Array,
  timeoutTicks: number,
): HalStatus {
  if (!handle.registers.waitFor(SR.DCIS, true, timeoutTicks)) return handle.timeOut();
  handle.readDigest(output);
  return HalStatus.OK;
}
