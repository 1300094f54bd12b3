import { NONE, PC, Shift, SP, type Operation } from '../decode/operation';

/** The forms that `Interpreter.runToJump` executes in line. An enum, so that they make a jump table. */
export const enum Shortcut {
  None,
  Add,
  Subtract,
  Or,
  And,
  ExclusiveOr,
  Multiply,
  ShiftLeft,
  ShiftRight,
  Branch,
  Load,
  Store,
}

/** A shortcut takes an absent first operand as 0, so MOV is an OR. */
export function shortcutOf(i: Operation): Shortcut {
  const { op, rd, rn, rm, amount } = i;
  const movesStack = (op === 'add' || op === 'sub') && rn === SP && rm === NONE && i.imm % 4 === 0;
  const setsSp = rd === SP && !movesStack;
  if (setsSp || rd === PC || rn === PC || rm === PC || i.ra !== NONE) return Shortcut.None;
  if (op === 'mov' && amount > 0 && amount < 32 && i.shift <= Shift.LSR) {
    return i.shift === Shift.LSL ? Shortcut.ShiftLeft : Shortcut.ShiftRight;
  }
  if (amount !== 0) return Shortcut.None;
  const keepsCarry = i.setsFlags === 0 || i.carry === NONE;
  switch (op) {
    case 'add':
      return Shortcut.Add;
    case 'sub':
    case 'cmp':
      return Shortcut.Subtract;
    case 'mov':
    case 'orr':
      return keepsCarry ? Shortcut.Or : Shortcut.None;
    case 'and':
    case 'tst':
      return keepsCarry ? Shortcut.And : Shortcut.None;
    case 'eor':
      return keepsCarry ? Shortcut.ExclusiveOr : Shortcut.None;
    case 'mul':
      return Shortcut.Multiply;
    case 'b':
      return Shortcut.Branch;
    case 'ldr':
    case 'str':
      if (i.width === 2 || i.signed || (i.writeback !== 0 && (rn === SP || rn === rd))) {
        return Shortcut.None;
      }
      return op === 'ldr' ? Shortcut.Load : Shortcut.Store;
    default:
      return Shortcut.None;
  }
}
