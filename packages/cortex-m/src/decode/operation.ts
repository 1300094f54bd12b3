import type { Rounding } from '../float';

// prettier-ignore
export type DataOp =
  | 'and' | 'bic' | 'orr' | 'orn' | 'eor' | 'mov' | 'mvn' | 'tst' | 'teq'
  | 'add' | 'adc' | 'sub' | 'sbc' | 'rsb' | 'cmp' | 'cmn'
  | 'shift' | 'movt' | 'extend' | 'bfi' | 'bfx' | 'clz' | 'rbit' | 'rev' | 'rev16' | 'revsh'
  | 'mul' | 'mull' | 'mlal' | 'umaal' | 'div';

// prettier-ignore
export type DspOp =
  | 'sat' | 'sat16' | 'qadd' | 'qdadd' | 'parallel' | 'sel' | 'pkh' | 'extend16' | 'usada8'
  | 'smlaxy' | 'smlawy' | 'smlalxy' | 'smlad' | 'smlald' | 'smmla';

// prettier-ignore
export type MemoryOp =
  | 'ldr' | 'str' | 'ldrt' | 'strt' | 'ldrd' | 'strd' | 'ldm' | 'stm' | 'ldrex' | 'strex' | 'clrex';

// prettier-ignore
export type ControlOp =
  | 'b' | 'cbz' | 'cbnz' | 'bl' | 'bx' | 'blx' | 'jump' | 'tb' | 'it' | 'nop'
  | 'mrs' | 'msr' | 'cps' | 'svc' | 'bkpt' | 'wfi' | 'wfe' | 'sev' | 'undefined' | 'coprocessor';

// prettier-ignore
export type FloatOp =
  | 'vldr' | 'vstr' | 'vmovToCore' | 'vmovFromCore' | 'vmrs' | 'vmrsFlags' | 'vmsr'
  | 'vmov' | 'vmovImmediate' | 'vabs' | 'vneg' | 'vsel'
  | 'vadd' | 'vsub' | 'vmul' | 'vnmul' | 'vdiv' | 'vsqrt' | 'vmla' | 'vfma' | 'vmaxnm' | 'vminnm'
  | 'vcmp' | 'vrint' | 'vcvtPrecision' | 'vcvtToFixed' | 'vcvtFromFixed' | 'vcvtToHalf' | 'vcvtFromHalf';

/** Instructions that differ only in their operands share a name: `mul` is also MLA and MLS. */
export type Op = DataOp | DspOp | MemoryOp | ControlOp | FloatOp;

export const SP = 13;
export const LR = 14;
export const PC = 15;
/** In place of a register that the instruction does not have. */
export const NONE = -1;
/** The condition that always holds. */
export const ALWAYS = 14;

export const Shift = { LSL: 0, LSR: 1, ASR: 2, ROR: 3, RRX: 4 } as const;

/** Most 16-bit instructions set the flags only outside an IT block. */
export const SetsFlags = { Never: 0, OutsideIt: 1, Always: 2 } as const;

/** What a parallel addition does with a lane's result. */
export const Lanes = { Wrap: 0, Saturate: 1, Halve: 2 } as const;

/** An instruction as the decoder gives it: its name and the operands that it has. */
export type Decoded = { readonly op: Op } & Partial<Omit<Operation, 'op'>>;

export const UNDEFINED: Decoded = { op: 'undefined' };

/**
 * A decoded instruction with every operand present, so that all have one shape. Its fields are only
 * declared: one that started as `undefined` would cost the host a check of its type at each use.
 */
export class Operation {
  declare readonly op: Op;
  /** The destination, or the register that is loaded or stored. */
  declare readonly rd: number;
  /** The first operand, or the base. A literal has none: `imm` is its address. */
  declare readonly rn: number;
  /** The second operand, or the index. Without it the operand is `imm`. */
  declare readonly rm: number;
  /** The accumulator, the high or second register of a pair, or the status of STREX. */
  declare readonly ra: number;
  /** An operand, an offset, or the address that a branch goes to. */
  declare readonly imm: number;
  /** How `rm` is shifted, and by what. `amount` is also the lowest bit of a field. */
  declare readonly shift: number;
  declare readonly amount: number;
  declare readonly setsFlags: number;
  /** The carry out of a rotated immediate, or NONE. */
  declare readonly carry: number;
  declare readonly condition: number;
  /** Bytes for a memory access; bits for a field, a lane or a saturation. */
  declare readonly width: number;
  /** The registers of LDM and STM, one bit each. */
  declare readonly list: number;
  /** What is added to the base after an access. */
  declare readonly writeback: number;
  declare readonly signed: boolean;
  /** The product, or the second operand, is subtracted. */
  declare readonly subtract: boolean;
  /** The halves of `rm` change places. */
  declare readonly exchange: boolean;
  /** The top half of `rn`, or of `rm`, is the operand. */
  declare readonly topN: boolean;
  declare readonly topM: boolean;
  /** FPU registers, counted in their precision; in words for a transfer. */
  declare readonly fd: number;
  declare readonly fn: number;
  declare readonly fm: number;
  declare readonly double: boolean;
  declare readonly negateAddend: boolean;
  /** VCMPE raises Invalid Operation for a quiet NaN, and VRINTX raises Inexact. */
  declare readonly signals: boolean;
  /** Absent where FPSCR decides. */
  declare readonly rounding: Rounding | undefined;

  constructor(decoded: Decoded) {
    this.op = decoded.op;
    this.rd = decoded.rd ?? NONE;
    this.rn = decoded.rn ?? NONE;
    this.rm = decoded.rm ?? NONE;
    this.ra = decoded.ra ?? NONE;
    this.imm = (decoded.imm ?? 0) | 0;
    this.shift = decoded.shift ?? Shift.LSL;
    this.amount = decoded.amount ?? 0;
    this.setsFlags = decoded.setsFlags ?? SetsFlags.Never;
    this.carry = decoded.carry ?? NONE;
    this.condition = decoded.condition ?? ALWAYS;
    this.width = decoded.width ?? 0;
    this.list = decoded.list ?? 0;
    this.writeback = (decoded.writeback ?? 0) | 0;
    this.signed = decoded.signed ?? false;
    this.subtract = decoded.subtract ?? false;
    this.exchange = decoded.exchange ?? false;
    this.topN = decoded.topN ?? false;
    this.topM = decoded.topM ?? false;
    this.fd = decoded.fd ?? NONE;
    this.fn = decoded.fn ?? NONE;
    this.fm = decoded.fm ?? NONE;
    this.double = decoded.double ?? false;
    this.negateAddend = decoded.negateAddend ?? false;
    this.signals = decoded.signals ?? false;
    this.rounding = decoded.rounding;
  }
}
