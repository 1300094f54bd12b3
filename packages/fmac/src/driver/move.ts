import { HAL_MAX_DELAY, HalStatus, type Field } from '@mcu/core';
import { fmacRegisters } from '../registers';
import { samplesOf } from './assertions';
import type { FmacHandle, Side } from './handle';
import { checkRange, UINT8_MAX } from './samples';
import { FmacAccess, FmacError, FmacState } from './types';

const { X1BUFCFG, YBUFCFG, CR, SR, WDATA, RDATA } = fmacRegisters;

/** The fields that govern one side. */
interface Port {
  /** While it is set, the side can take or give less than its threshold. */
  readonly blocked: Field;
  readonly enable: Field;
  readonly size: Field;
  readonly callback: 'getData' | 'outputDataReady';
}

const INPUT: Port = {
  blocked: SR.X1FULL,
  enable: CR.WIEN,
  size: X1BUFCFG.X1_BUF_SIZE,
  callback: 'getData',
};
const OUTPUT: Port = {
  blocked: SR.YEMPTY,
  enable: CR.RIEN,
  size: YBUFCFG.Y_BUF_SIZE,
  callback: 'outputDataReady',
};

const portOf = (handle: FmacHandle, side: Side) => (side === handle.input ? INPUT : OUTPUT);

/** Writes and reads in turn, until either polled buffer is done. */
export function poll(handle: FmacHandle, timeoutTicks: number): HalStatus {
  checkRange('A timeout', timeoutTicks, HAL_MAX_DELAY);
  if (!handle.isStarted()) return HalStatus.ERROR;
  const sides = [handle.input, handle.output].filter(
    ({ access, buffer }) => access === FmacAccess.POLLING && buffer,
  );
  if (sides.length === 0) return HalStatus.ERROR;
  if (handle.state !== FmacState.READY) return handle.busyStatus;

  handle.state = FmacState.BUSY;
  try {
    return pollSides(handle, sides, timeoutTicks) ? HalStatus.OK : handle.timeOut();
  } finally {
    for (const side of sides) {
      side.buffer?.writeBackCount();
      side.release();
    }
    // A DMA error on the other side may have come in between.
    if (handle.state === FmacState.BUSY) handle.state = FmacState.READY;
  }
}

/** Serves the output, then the input, then the errors. */
export function serveInterrupt(handle: FmacHandle): void {
  const { registers } = handle;
  for (const side of [handle.output, handle.input]) {
    const { enable, blocked, size, callback } = portOf(handle, side);
    if (!registers.isSet(enable) || registers.isSet(blocked)) continue;
    if (side.buffer) move(handle, side, registers.get(size));
    if (side.buffer?.remaining) continue;
    side.release();
    handle.callbacks.call(callback);
  }
  handle.collectErrors(registers.read(CR));
  // A timeout was reported by the call that had it.
  if (handle.errorCode & ~FmacError.TIMEOUT) handle.callbacks.call('error');
}

function pollSides(handle: FmacHandle, sides: readonly Side[], timeoutTicks: number): boolean {
  const { mcu, registers } = handle;
  const blocked = sides.reduce((mask, side) => mask | portOf(handle, side).blocked.mask, 0);
  const what = sides
    .map((side) => `FMAC.SR.${portOf(handle, side).blocked.name} to be 0`)
    .join(' or ');
  const start = mcu.getTick();
  const expired = () =>
    timeoutTicks !== HAL_MAX_DELAY && (mcu.getTick() - start) >>> 0 >= timeoutTicks;
  const canGoOn = () => (registers.read(SR) & blocked) !== blocked || expired();
  for (;;) {
    for (const side of sides) move(handle, side, UINT8_MAX);
    if (sides.some(({ buffer }) => !buffer?.remaining)) return true;
    if (expired()) return false;
    mcu.waitUntil(what, canGoOn, { ticks: timeoutTicks });
  }
}

/** Moves at most `limit` samples: until the flag rises, and then those that the watermark still allows. */
function move(handle: FmacHandle, side: Side, limit: number): void {
  const { registers } = handle;
  const { blocked, size } = portOf(handle, side);
  const { buffer } = side;
  if (!buffer || registers.isSet(blocked)) return;
  const moveOne = () =>
    side === handle.input
      ? registers.write(WDATA, buffer.take())
      : buffer.put(registers.read(RDATA));
  let left = Math.min(limit, buffer.remaining);
  do {
    if (left-- === 0) return;
    moveOne();
  } while (!registers.isSet(blocked));
  const beyondFlag = samplesOf(registers.read(size.register)) - 1;
  for (left = Math.min(left, beyondFlag); left > 0; left--) moveOne();
}
