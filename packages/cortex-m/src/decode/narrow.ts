import { alignedPc, bits, hint, immediateShift, isSet, multiple, signExtend } from './fields';
import { LR, PC, SetsFlags, Shift, SP, UNDEFINED, type Decoded } from './operation';

/** Decodes a 16-bit instruction (ARMv7-M Architecture Reference Manual, A5.2). */
export function decodeNarrow(code: number, address: number): Decoded {
  const low = bits(code, 2, 0);
  const middle = bits(code, 5, 3);
  const high = bits(code, 10, 8);
  const imm5 = bits(code, 10, 6);
  const imm8 = bits(code, 7, 0);
  const transfer = isSet(code, 11) ? 'ldr' : 'str';
  switch (bits(code, 15, 12)) {
    case 0b0000:
    case 0b0001:
      return shiftAddOrSubtract(code);
    case 0b0010:
      return isSet(code, 11)
        ? { op: 'cmp', rn: high, imm: imm8, setsFlags: SetsFlags.Always }
        : { op: 'mov', rd: high, imm: imm8, setsFlags: SetsFlags.OutsideIt };
    case 0b0011: {
      const op = isSet(code, 11) ? 'sub' : 'add';
      return { op, rd: high, rn: high, imm: imm8, setsFlags: SetsFlags.OutsideIt };
    }
    case 0b0100:
      if (isSet(code, 11)) {
        return { op: 'ldr', rd: high, imm: alignedPc(address) + 4 * imm8, width: 4 };
      }
      return isSet(code, 10) ? highRegisters(code) : dataProcessing(code);
    case 0b0101: {
      const kind = bits(code, 11, 9);
      const width = [4, 2, 1, 1, 4, 2, 1, 2][kind];
      const op = kind < 3 ? 'str' : 'ldr';
      return { op, rd: low, rn: middle, rm: bits(code, 8, 6), width, signed: (kind & 3) === 3 };
    }
    case 0b0110:
      return { op: transfer, rd: low, rn: middle, imm: 4 * imm5, width: 4 };
    case 0b0111:
      return { op: transfer, rd: low, rn: middle, imm: imm5, width: 1 };
    case 0b1000:
      return { op: transfer, rd: low, rn: middle, imm: 2 * imm5, width: 2 };
    case 0b1001:
      return { op: transfer, rd: high, rn: SP, imm: 4 * imm8, width: 4 };
    case 0b1010:
      return isSet(code, 11)
        ? { op: 'add', rd: high, rn: SP, imm: 4 * imm8 }
        : { op: 'mov', rd: high, imm: alignedPc(address) + 4 * imm8 };
    case 0b1011:
      return miscellaneous(code, address);
    case 0b1100:
      return multiple(isSet(code, 11) ? 'ldm' : 'stm', high, imm8, 'up', true);
    case 0b1101: {
      const condition = bits(code, 11, 8);
      if (condition >= 0b1110) return condition === 0b1111 ? { op: 'svc', imm: imm8 } : UNDEFINED;
      return { op: 'b', condition, imm: address + 4 + 2 * signExtend(imm8, 8) };
    }
    default:
      return { op: 'b', imm: address + 4 + 2 * signExtend(code, 11) };
  }
}

function shiftAddOrSubtract(code: number): Decoded {
  const rd = bits(code, 2, 0);
  const rn = bits(code, 5, 3);
  const type = bits(code, 12, 11);
  const setsFlags = SetsFlags.OutsideIt;
  if (type !== 0b11) {
    return { op: 'mov', rd, rm: rn, setsFlags, ...immediateShift(type, bits(code, 10, 6)) };
  }
  const op = isSet(code, 9) ? 'sub' : 'add';
  const operand = bits(code, 8, 6);
  return isSet(code, 10)
    ? { op, rd, rn, imm: operand, setsFlags }
    : { op, rd, rn, rm: operand, setsFlags };
}

function dataProcessing(code: number): Decoded {
  const rd = bits(code, 2, 0);
  const rm = bits(code, 5, 3);
  const setsFlags = SetsFlags.OutsideIt;
  // prettier-ignore
  const name = ([
    'and', 'eor', 'LSL', 'LSR', 'ASR', 'adc', 'sbc', 'ROR',
    'tst', 'rsb', 'cmp', 'cmn', 'orr', 'mul', 'bic', 'mvn',
  ] as const)[bits(code, 9, 6)]!;
  switch (name) {
    case 'LSL':
    case 'LSR':
    case 'ASR':
    case 'ROR':
      return { op: 'shift', rd, rn: rd, rm, shift: Shift[name], setsFlags };
    case 'tst':
    case 'cmp':
    case 'cmn':
      return { op: name, rn: rd, rm, setsFlags: SetsFlags.Always };
    case 'rsb':
      return { op: name, rd, rn: rm, imm: 0, setsFlags };
    case 'mvn':
      return { op: name, rd, rm, setsFlags };
    default:
      return { op: name, rd, rn: rd, rm, setsFlags };
  }
}

function highRegisters(code: number): Decoded {
  const rd = (bits(code, 7, 7) << 3) | bits(code, 2, 0);
  const rm = bits(code, 6, 3);
  switch (bits(code, 9, 8)) {
    case 0b00:
      return rd === PC ? { op: 'jump', rn: PC, rm } : { op: 'add', rd, rn: rd, rm };
    case 0b01:
      return { op: 'cmp', rn: rd, rm, setsFlags: SetsFlags.Always };
    case 0b10:
      return rd === PC ? { op: 'jump', rm } : { op: 'mov', rd, rm };
    default:
      return { op: isSet(code, 7) ? 'blx' : 'bx', rm };
  }
}

function miscellaneous(code: number, address: number): Decoded {
  const rd = bits(code, 2, 0);
  const rm = bits(code, 5, 3);
  const imm8 = bits(code, 7, 0);
  switch (bits(code, 11, 8)) {
    case 0b0000:
      return { op: isSet(code, 7) ? 'sub' : 'add', rd: SP, rn: SP, imm: 4 * bits(code, 6, 0) };
    case 0b0001:
    case 0b0011:
    case 0b1001:
    case 0b1011: {
      const offset = (bits(code, 9, 9) << 6) | (bits(code, 7, 3) << 1);
      return { op: isSet(code, 11) ? 'cbnz' : 'cbz', rn: rd, imm: address + 4 + offset };
    }
    case 0b0010:
      return { op: 'extend', rd, rm, width: isSet(code, 6) ? 8 : 16, signed: !isSet(code, 7) };
    case 0b0100:
    case 0b0101:
      return multiple('stm', SP, imm8 | (bits(code, 8, 8) << LR), 'down', true);
    case 0b0110:
      return bits(code, 7, 5) === 0b011 ? { op: 'cps', imm: bits(code, 4, 0) } : UNDEFINED;
    case 0b1010:
      return { op: (['rev', 'rev16', 'undefined', 'revsh'] as const)[bits(code, 7, 6)]!, rd, rm };
    case 0b1100:
    case 0b1101:
      return multiple('ldm', SP, imm8 | (bits(code, 8, 8) << PC), 'up', true);
    case 0b1110:
      return { op: 'bkpt', imm: imm8 };
    case 0b1111:
      return bits(code, 3, 0) === 0 ? hint(bits(code, 7, 4)) : { op: 'it', imm: imm8 };
    default:
      return UNDEFINED;
  }
}
