import { NONE, PC, Shift, type Decoded } from './operation';

/** Bits `high` down to `low`, as the architecture manual writes them. */
export function bits(word: number, high: number, low: number): number {
  return (word >>> low) & ((2 << (high - low)) - 1);
}

export function isSet(word: number, bit: number): boolean {
  return ((word >>> bit) & 1) === 1;
}

export function signExtend(value: number, width: number): number {
  return (value << (32 - width)) >> (32 - width);
}

export function countBits(value: number): number {
  let count = 0;
  for (let left = value; left; left &= left - 1) count++;
  return count;
}

/** Many encodings name the PC to say that they have no such operand. */
export function unlessPc(register: number): number {
  return register === PC ? NONE : register;
}

/** The base of literals and of ADR, for the instruction at `address`. */
export function alignedPc(address: number): number {
  return (address + 4) & ~3;
}

/** DecodeImmShift: an amount of 0 stands for 32, or for RRX. */
export function immediateShift(type: number, amount: number): { shift: number; amount: number } {
  if (amount !== 0 || type === Shift.LSL) return { shift: type, amount };
  return type === Shift.ROR ? { shift: Shift.RRX, amount: 1 } : { shift: type, amount: 32 };
}

/** LDM or STM, which runs upwards from the base or ends just below it. */
export function multiple(
  op: 'ldm' | 'stm',
  rn: number,
  list: number,
  direction: 'up' | 'down',
  writesBack: boolean,
): Decoded {
  const width = 4 * countBits(list);
  if (width === 0 || rn === PC) return { op: 'undefined' };
  const step = direction === 'up' ? width : -width;
  const loadsBase = op === 'ldm' && isSet(list, rn);
  const writeback = writesBack && !loadsBase ? step : 0;
  return { op, rn, list, width, imm: Math.min(step, 0), writeback };
}

/** NOP, YIELD, WFE, WFI and SEV. The hints without a meaning do nothing. */
export function hint(number: number): Decoded {
  return { op: (['nop', 'nop', 'wfe', 'wfi', 'sev'] as const)[number] ?? 'nop' };
}
