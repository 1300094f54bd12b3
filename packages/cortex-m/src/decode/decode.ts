import type { CpuDescription } from '@mcu/core';
import { bits, isSet } from './fields';
import { coprocessor } from './float';
import { decodeNarrow } from './narrow';
import { PC, UNDEFINED, type Decoded } from './operation';
import { branchOrControl } from './wide-control';
import {
  longMultiplyOrDivide,
  modifiedImmediate,
  multiply,
  plainImmediate,
  registerOperands,
  shiftedRegister,
} from './wide-data';
import { dualExclusiveOrTable, loadOrStoreMultiple, loadOrStoreSingle } from './wide-memory';

/** Whether a halfword is the first of a 32-bit instruction. */
export function isWide(first: number): boolean {
  return first >= 0xe800;
}

/** Decodes the instruction at `address`. Both engines work from the result. */
export function decode(
  first: number,
  second: number,
  address: number,
  fpu: CpuDescription['fpu'],
): Decoded {
  if (!isWide(first)) return decodeNarrow(first, address);
  const decoded = decodeWide(first, second, address, fpu);
  // The architecture calls these unpredictable. A fault is the most helpful of the allowed outcomes.
  return (decoded.rd === PC && decoded.op !== 'ldr') || decoded.ra === PC ? UNDEFINED : decoded;
}

/** A5.3 */
function decodeWide(
  first: number,
  second: number,
  address: number,
  fpu: CpuDescription['fpu'],
): Decoded {
  if (bits(first, 12, 11) === 0b10) {
    if (isSet(second, 15)) return branchOrControl(first, second, address);
    return isSet(first, 9)
      ? plainImmediate(first, second, address)
      : modifiedImmediate(first, second);
  }
  if (isSet(first, 10)) return coprocessor(first, second, address, fpu);
  if (!isSet(first, 12)) {
    if (isSet(first, 9)) return shiftedRegister(first, second);
    return isSet(first, 6)
      ? dualExclusiveOrTable(first, second, address)
      : loadOrStoreMultiple(first, second);
  }
  if (!isSet(first, 9)) return loadOrStoreSingle(first, second, address);
  if (!isSet(first, 8)) return registerOperands(first, second);
  return isSet(first, 7) ? longMultiplyOrDivide(first, second) : multiply(first, second);
}
