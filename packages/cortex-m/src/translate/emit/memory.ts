import { PC, type MemoryOp } from '../../decode/operation';
import type { Instruction } from '../../execute/instruction';
import { EXCLUSIVE } from '../../scratch';
import type { Code } from '../../wasm/encoding';
import { i32, when } from '../../wasm/instructions';
import { literalOf } from '../constants';
import { isNegative, left, loadWord, plus, storeWord, ZERO } from '../words';
import type { Writer } from '../writer';
import type { Emitters } from './emitters';
import { locate, type Place } from './locate';

export function writeBack(w: Writer, { rn, writeback }: Instruction): void {
  if (writeback !== 0) w.set(rn, plus(w.get(rn), writeback), writeback % 4 === 0);
}

/** The result does not depend on any register. */
function load(w: Writer, i: Instruction): Code {
  const { width, signed } = i;
  const literal = literalOf(w.core, i);
  if (literal !== undefined) return i32.const(literal);
  const { address, offset } = locate(w, i);
  if (width === 4) return i32.load(address, offset);
  if (width === 2) return (signed ? i32.load16S : i32.load16U)(address, offset);
  return (signed ? i32.load8S : i32.load8U)(address, offset);
}

function store({ address, offset }: Place, width: number, value: Code): Code {
  return (width === 4 ? i32.store : width === 2 ? i32.store16 : i32.store8)(address, offset, value);
}

function registersOf({ op, rd, ra, list }: Instruction): number[] {
  if (op === 'ldrd' || op === 'strd') return [rd, ra];
  const registers = [];
  for (let register = 0; register <= PC; register++) {
    if (list & (1 << register)) registers.push(register);
  }
  return registers;
}

/** Gives the last word, which is for the PC if the list has it. */
function loadSeveral(w: Writer, i: Instruction): Code {
  const { address, offset } = locate(w, i);
  writeBack(w, i);
  registersOf(i).forEach((register, index) => {
    if (register !== PC) w.set(register, i32.load(address, offset + 4 * index));
  });
  return i32.load(address, offset + i.width - 4);
}

function storeSeveral(w: Writer, i: Instruction): void {
  const { address, offset } = locate(w, i);
  registersOf(i).forEach((register, index) =>
    w.emit(i32.store(address, offset + 4 * index, w.get(register))),
  );
  writeBack(w, i);
}

/** A load that ends in a jump: gives the target, with its Thumb bit. */
export function emitJumpLoad(w: Writer, i: Instruction): Code {
  if (i.op === 'ldm') return w.keep(loadSeveral(w, i));
  const value = load(w, i);
  const target = w.keep(i.op === 'tb' ? plus(left(value, 1), i.end | 1) : value);
  if (i.op === 'tb') w.stopIf(isNegative(target));
  writeBack(w, i);
  return target;
}

export const memoryEmitters: Emitters<Exclude<MemoryOp, 'ldrt' | 'strt'>> = {
  ldr(w, i) {
    const value = load(w, i);
    writeBack(w, i);
    w.set(i.rd, value);
  },
  str(w, i) {
    w.emit(store(locate(w, i), i.width, w.get(i.rd)));
    writeBack(w, i);
  },
  ldrd: loadSeveral,
  ldm: loadSeveral,
  strd: storeSeveral,
  stm: storeSeveral,

  ldrex(w, i) {
    w.set(i.rd, load(w, i));
    w.emit(storeWord(EXCLUSIVE, i32.const(1)));
  },
  strex(w, i) {
    w.emit(when(loadWord(EXCLUSIVE), store(locate(w, i), i.width, w.get(i.rd))));
    w.set(i.ra, i32.eqz(loadWord(EXCLUSIVE)));
    w.emit(storeWord(EXCLUSIVE, ZERO));
  },
  clrex: (w) => w.emit(storeWord(EXCLUSIVE, ZERO)),
};
