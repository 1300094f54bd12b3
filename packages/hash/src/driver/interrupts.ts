import { HalStatus } from '@mcu/core';
import { BLOCK_BYTES, BLOCK_WORDS } from '../arithmetic/words';
import { hashRegisters } from '../registers';
import type { HashHandle, Part } from './handle';
import { HashError, HashState } from './types';

const { CR, IMR, SR } = hashRegisters;

export function feedByInterrupt(handle: HashHandle): HalStatus {
  const { registers } = handle;
  const part = handle.parts[0]!;
  handle.phase = part.phase;
  registers.write(IMR, 0);
  // With a block half loaded no DINIS will come, so that one is filled here.
  while (!registers.isSet(SR.DINIS) && part.sent < part.size) handle.writeWord(part);
  handle.byInterrupt = true;
  if (part.sent < part.size) registers.write(IMR, IMR.DINIE.mask);
  else {
    // That was all the data. As in ST's driver, no input callback comes.
    const next = handle.parts[1];
    endPart(handle, part);
    if (next) startNextStep(handle, next);
  }
  return HalStatus.OK;
}

export function serveInterrupt(handle: HashHandle): void {
  const { registers, output } = handle;
  if (handle.state !== HashState.BUSY) return handle.fail(HashError.IT, HalStatus.BUSY);
  if (!handle.byInterrupt) {
    registers.write(IMR, 0);
    return handle.fail(HashError.IT, HalStatus.ERROR);
  }
  const flags = registers.read(SR);
  const part = handle.parts[0];
  if (part) {
    if (SR.DINIS.isSet(flags)) serveInput(handle, part);
  } else if (output && SR.DCIS.isSet(flags)) {
    registers.write(IMR, 0);
    handle.readDigest(output);
    handle.notify('digestComplete');
  }
}

function serveInput(handle: HashHandle, part: Part): void {
  const { registers } = handle;
  if (handle.suspendRequested && part.sent < part.size) {
    registers.write(IMR, 0);
    handle.suspendRequested = false;
    handle.state = HashState.SUSPENDED;
  } else if (part.size - part.sent > BLOCK_BYTES) {
    // Ending on the word that starts a block keeps the handler free of wait states.
    const control = registers.read(CR);
    const room = BLOCK_WORDS + 1 - CR.NBW.get(control) - CR.DINNE.get(control);
    for (let word = 0; word < room; word++) handle.writeWord(part);
  } else {
    registers.write(IMR, 0);
    while (part.sent < part.size) handle.writeWord(part);
    endPart(handle, part);
    const next = handle.parts[0];
    handle.notify('inputComplete');
    if (next && next === handle.parts[0]) startNextStep(handle, next);
  }
}

function endPart(handle: HashHandle, part: Part): void {
  if (part.closes) handle.close(part);
  handle.parts.shift();
  if (handle.parts.length > 0) return;
  if (handle.output) handle.registers.write(IMR, IMR.DCIE.mask);
  else handle.state = HashState.READY;
}

function startNextStep(handle: HashHandle, next: Part): void {
  if (!handle.waitWhileBusy()) return handle.fail(HashError.IT, handle.timeOut());
  handle.phase = next.phase;
  handle.registers.write(IMR, IMR.DINIE.mask);
}
