import { bits, hint, isSet, signExtend } from './fields';
import { UNDEFINED, type Decoded } from './operation';

/** A5.3.4 */
export function branchOrControl(first: number, second: number, address: number): Decoded {
  const sign = bits(first, 10, 10);
  const j1 = bits(second, 13, 13);
  const j2 = bits(second, 11, 11);
  const low = bits(second, 10, 0);
  if (isSet(second, 12)) {
    const top = (sign << 2) | ((j1 ^ sign ^ 1) << 1) | (j2 ^ sign ^ 1);
    const offset = signExtend((top << 21) | (bits(first, 9, 0) << 11) | low, 24);
    return { op: isSet(second, 14) ? 'bl' : 'b', imm: address + 4 + 2 * offset };
  }
  if (isSet(second, 14)) return UNDEFINED;
  if (bits(first, 9, 7) !== 0b111) {
    const top = (sign << 2) | (j2 << 1) | j1;
    const offset = signExtend((top << 17) | (bits(first, 5, 0) << 11) | low, 20);
    return { op: 'b', condition: bits(first, 9, 6), imm: address + 4 + 2 * offset };
  }
  const imm = bits(second, 7, 0);
  switch (bits(first, 10, 4)) {
    case 0b0111000:
      // `list` is the mask that picks the flags of APSR (2) and its GE bits (1).
      return { op: 'msr', rn: bits(first, 3, 0), imm, list: bits(second, 11, 10) };
    case 0b0111010:
      return bits(second, 10, 8) === 0 ? hint(imm) : UNDEFINED;
    case 0b0111011:
      return barrier(bits(second, 7, 4));
    case 0b0111110:
      return { op: 'mrs', rd: bits(second, 11, 8), imm };
    default:
      return UNDEFINED;
  }
}

/** Every access here is complete when its instruction ends, so DSB, DMB and ISB have nothing to do. */
function barrier(kind: number): Decoded {
  if (kind === 0b0010) return { op: 'clrex' };
  return kind >= 0b0100 && kind <= 0b0110 ? { op: 'nop' } : UNDEFINED;
}
