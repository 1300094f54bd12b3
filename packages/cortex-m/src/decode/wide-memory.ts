import { alignedPc, bits, isSet, multiple } from './fields';
import { PC, UNDEFINED, type Decoded } from './operation';

/** A5.3.5 */
export function loadOrStoreMultiple(first: number, second: number): Decoded {
  const mode = bits(first, 8, 7);
  const op = isSet(first, 4) ? 'ldm' : 'stm';
  if (mode === 0b00 || mode === 0b11 || (op === 'stm' && isSet(second, PC))) return UNDEFINED;
  return multiple(op, bits(first, 3, 0), second, mode === 0b01 ? 'up' : 'down', isSet(first, 5));
}

/** A5.3.6 */
export function dualExclusiveOrTable(first: number, second: number, address: number): Decoded {
  const rn = bits(first, 3, 0);
  const rd = bits(second, 15, 12);
  const ra = bits(second, 11, 8);
  const offset = 4 * bits(second, 7, 0);
  const loads = isSet(first, 4);
  const [indexed, up, writesBack] = [isSet(first, 8), isSet(first, 7), isSet(first, 5)];
  if (indexed || writesBack) {
    const op = loads ? 'ldrd' : 'strd';
    const step = up ? offset : -offset;
    if (rn !== PC) {
      return {
        op,
        rd,
        ra,
        rn,
        width: 8,
        imm: indexed ? step : 0,
        writeback: writesBack ? step : 0,
      };
    }
    return loads && !writesBack
      ? { op, rd, ra, width: 8, imm: alignedPc(address) + step }
      : UNDEFINED;
  }
  if (!up) {
    return loads
      ? { op: 'ldrex', rd, rn, imm: offset, width: 4 }
      : { op: 'strex', rd, rn, ra, imm: offset, width: 4 };
  }
  const rm = bits(second, 3, 0);
  const amount = bits(second, 4, 4);
  const width = 1 << amount;
  const kind = bits(second, 7, 5);
  if (kind === 0b000 && loads) return { op: 'tb', rn, rm, amount, width };
  if (kind !== 0b010) return UNDEFINED;
  return loads ? { op: 'ldrex', rd, rn, width } : { op: 'strex', rd, rn, ra: rm, width };
}

/** A5.3.7 to A5.3.10 */
export function loadOrStoreSingle(first: number, second: number, address: number): Decoded {
  const loads = isSet(first, 4);
  const signed = isSet(first, 8);
  const width = 1 << bits(first, 6, 5);
  const rn = bits(first, 3, 0);
  const rd = bits(second, 15, 12);
  if (width === 8 || (signed && (!loads || width === 4)) || (rn === PC && !loads)) return UNDEFINED;
  // PLD, PLI and the unallocated memory hints.
  if (loads && rd === PC && width < 4) return { op: 'nop' };

  const access = { op: loads ? 'ldr' : 'str', rd, width, signed } as const;
  const imm12 = bits(second, 11, 0);
  if (rn === PC) return { ...access, imm: alignedPc(address) + (isSet(first, 7) ? imm12 : -imm12) };
  if (isSet(first, 7)) return { ...access, rn, imm: imm12 };
  if (bits(second, 11, 6) === 0) {
    return { ...access, rn, rm: bits(second, 3, 0), amount: bits(second, 5, 4) };
  }

  const [indexed, up, writesBack] = [isSet(second, 10), isSet(second, 9), isSet(second, 8)];
  if (!isSet(second, 11) || !(indexed || writesBack)) return UNDEFINED;
  const step = up ? bits(second, 7, 0) : -bits(second, 7, 0);
  if (up && !writesBack) return { ...access, op: loads ? 'ldrt' : 'strt', rn, imm: step };
  return { ...access, rn, imm: indexed ? step : 0, writeback: writesBack ? step : 0 };
}
