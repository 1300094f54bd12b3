import { BusError, McuError, type Mcu } from '@mcu/core';

/** As many of the bytes as can be read. It has no effect, even on a register that a read clears. */
export function readMemory(mcu: Mcu, address: number, length: number): Uint8Array {
  const bytes: number[] = [];
  try {
    for (let at = address; at < Math.min(address + length, 2 ** 32); at++) {
      bytes.push(mcu.bus.peek8(at));
    }
  } catch (error) {
    if (!(error instanceof BusError)) throw error;
  }
  return Uint8Array.from(bytes);
}

/** Programs RAM or flash. Registers are written over the bus, in the widest accesses that fit. */
export function writeMemory(mcu: Mcu, address: number, bytes: Uint8Array): void {
  try {
    return mcu.memory.write(address, bytes);
  } catch (error) {
    if (!(error instanceof McuError)) throw error;
  }
  // Nothing is written unless something answers at every address.
  for (let at = 0; at < bytes.length; at++) mcu.bus.peek8(address + at);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 0; at < bytes.length;) {
    const size = [4, 2, 1].find(
      (size) => (address + at) % size === 0 && at + size <= bytes.length,
    )!;
    if (size === 4) mcu.bus.write32(address + at, view.getUint32(at, true));
    else if (size === 2) mcu.bus.write16(address + at, view.getUint16(at, true));
    else mcu.bus.write8(address + at, view.getUint8(at));
    at += size;
  }
}

/** Whether a write would put another program into flash, rather than patch a word. */
export function replacesProgram(mcu: Mcu, address: number, bytes: Uint8Array): boolean {
  const inFlash = mcu.device.memories.some(
    ({ readOnly, base, size }) => readOnly && address >= base && address < base + size,
  );
  if (!inFlash || bytes.length <= 8) return false;
  return readMemory(mcu, address, bytes.length).some((byte, index) => byte !== bytes[index]);
}
