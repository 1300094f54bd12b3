import { HalStatus, type DmaDriver } from '@mcu/core';
import { hashRegisters } from '../registers';
import { wholeWords } from './buffers';
import { BUSY_TIMEOUT_TICKS, type HashHandle, type Part } from './handle';
import { HashError, HashPhase, HashState } from './types';

const { CR, DIN, SR } = hashRegisters;

/** NDTR has 16 bits. */
export const MAX_TRANSFER_WORDS = 0xffff;
/** With no more than this left, the transfer could end before it is stopped. */
const UNSUSPENDABLE_WORDS = 20;

const wordsLeft = (part: Part) => Math.ceil((part.size - part.sent) / 4);

/** Starts the job's next part. The transfer's last word acts as DCAL, unless MDMAT is set. */
export function feedByDma(handle: HashHandle, dma: DmaDriver): HalStatus {
  const { registers } = handle;
  const part = handle.parts[0]!;
  const words = wordsLeft(part);
  handle.dma = dma;
  handle.phase = part.phase;
  handle.setValidBits(part.size);
  // Between the buffers of a plain hash, MDMAT is the caller's to set.
  if (part.phase !== HashPhase.PROCESS) registers.set(CR.MDMAT, !part.closes);
  const before = { ...dma.callbacks };
  dma.callbacks.complete = () => endTransfer(handle);
  dma.callbacks.error = () => failTransfer(handle);
  const status = dma.startIT(
    wholeWords(part.bytes, part.sent, words),
    registers.addressOf(DIN),
    words,
  );
  if (status === HalStatus.OK) {
    // The DMA fetches at once, so an error may have ended the job already.
    if (handle.parts[0] === part) registers.set(CR.DMAE, true);
  } else {
    // The stream may be at work for somebody else.
    Object.assign(dma.callbacks, { complete: before.complete, error: before.error });
    handle.forget();
    handle.state = HashState.ERROR;
  }
  return status;
}

function endTransfer(handle: HashHandle): void {
  const { dma } = handle;
  if (!dma) return;
  handle.parts.shift();
  if (handle.parts.length > 0) {
    feedByDma(handle, dma);
    return;
  }
  handle.dma = undefined;
  handle.state = HashState.READY;
  handle.notify('inputComplete');
}

function failTransfer(handle: HashHandle): void {
  if (!handle.dma) return;
  handle.abandon();
  handle.fail(HashError.DMA, HalStatus.ERROR);
}

/** Stops the transfer while a block runs, since the processor then asks for no word. */
export function suspendDma(handle: HashHandle): HalStatus {
  const { dma, mcu, registers } = handle;
  if (!dma || dma.remainingItems() <= UNSUSPENDABLE_WORDS) return HalStatus.ERROR;
  const blockStarted = () => !handle.dma || registers.isSet(SR.BUSY);
  if (
    !handle.waitWhileBusy() ||
    !mcu.waitUntil('a HASH block to start', blockStarted, { ticks: BUSY_TIMEOUT_TICKS })
  ) {
    return handle.timeOut();
  }
  // The transfer's own interrupt must not move the job on in the middle of this.
  const masked = mcu.nvic.primask;
  mcu.nvic.primask = true;
  let stopped: boolean;
  try {
    stopped = stopTransfer(handle, dma);
  } finally {
    mcu.nvic.primask = masked;
  }
  if (!stopped) return HalStatus.ERROR;
  if (!handle.waitWhileBusy()) return handle.timeOut();
  handle.state = HashState.SUSPENDED;
  return HalStatus.OK;
}

/** False if the transfer has come to its end after all. */
function stopTransfer(handle: HashHandle, dma: DmaDriver): boolean {
  const part = handle.parts[0];
  if (!handle.dma || !part) return false;
  handle.registers.set(CR.DMAE, false);
  if (dma.remainingItems() === 0) return false;
  if (dma.abort() !== HalStatus.OK) {
    failTransfer(handle);
    return false;
  }
  // An abort lets a burst finish.
  const remaining = dma.remainingItems();
  if (remaining === 0) {
    endTransfer(handle);
    return false;
  }
  part.sent += 4 * (wordsLeft(part) - remaining);
  handle.dma = undefined;
  return true;
}
