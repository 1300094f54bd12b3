import { formatHex } from '@mcu/core';
import { Exception } from '@mcu/core/processor';
import { LR, NONE, type ControlOp } from '../decode/operation';
import { ABANDONED, Abort } from '../exceptions/abort';
import { floatDisabled } from '../exceptions/float-context';
import { EVENT } from '../scratch';
import { systemControlRegisters } from '../system/registers';
import { holds } from './alu';
import { branch, branchAndLink, branchExchange } from './branch';
import type { Instruction, Semantics } from './instruction';
import { addressOf } from './memory';
import { readSpecial, Special, writeApsr, writeSpecial } from './special-registers';

const SEMIHOSTING = 0xab;

function undefinedInstruction({ encoding, size }: Instruction, remark = ''): Abort {
  const name = formatHex(encoding, 2 * size);
  return new Abort('UNDEFINSTR', `the instruction ${name} is undefined${remark}`);
}

/** Branches, special registers, hints, and the instructions that raise exceptions. */
export const controlSemantics: Semantics<ControlOp> = {
  b: (core, i) => holds(core.r, i.condition) && branch(core, i.imm),
  cbz: (core, i) => core.r[i.rn] === 0 && branch(core, i.imm),
  cbnz: (core, i) => core.r[i.rn] !== 0 && branch(core, i.imm),
  bl(core, i) {
    core.r[LR] = i.end | 1;
    branch(core, i.imm);
  },
  bx: (core, i) => branchExchange(core, core.r[i.rm]!),
  blx(core, i) {
    branchAndLink(core, core.r[i.rm]!);
    core.r[LR] = i.end | 1;
  },
  jump: (core, i) => branch(core, core.r[i.rm]! + (i.rn === NONE ? 0 : core.r[i.rn]!)),
  tb: (core, i) => branch(core, i.end + 2 * core.memory.read(i, addressOf(core.r, i), i.width)),
  it: (core, i) => (core.it = i.imm),
  nop: () => undefined,

  mrs: (core, i) => (core.r[i.rd] = readSpecial(core, i.imm, core.privileged)),
  msr(core, i) {
    if (i.imm < 4) writeApsr(core, core.r[i.rn]!, i.list);
    else if (core.privileged) writeSpecial(core, i.imm, core.r[i.rn]!);
  },
  cps(core, i) {
    if (!core.privileged) return;
    if (i.imm & 2) writeSpecial(core, Special.primask, i.imm >> 4);
    if (i.imm & 1) writeSpecial(core, Special.faultmask, i.imm >> 4);
  },

  svc(core) {
    core.publishTime();
    if (core.faults.canTake(Exception.SVCall)) core.port.nvic.setPending(Exception.SVCall, true);
    else core.faults.raise(new Abort('FORCED', 'SVC ran at a priority that blocks its handler'));
    core.time.cut();
  },
  bkpt(core, i) {
    if (i.imm === SEMIHOSTING) return core.console.semihost();
    if (core.debug.attached) {
      core.debug.halt({ kind: 'bkpt' });
      throw ABANDONED;
    }
    core.system.bank.set(systemControlRegisters.DFSR.BKPT, true);
    throw new Abort('DEBUGEVT', 'a BKPT instruction ran with no debugger attached');
  },
  wfi: (core) => core.setActivity('sleeping'),
  wfe(core) {
    if (!core.r[EVENT]) core.setActivity('waiting');
    core.r[EVENT] = 0;
  },
  sev: ({ r }) => (r[EVENT] = 1),

  undefined(_, i) {
    throw undefinedInstruction(i);
  },
  coprocessor(core, i) {
    if (i.imm >> 1 !== 0b101) {
      throw new Abort('NOCP', `the instruction is for coprocessor ${i.imm}, which does not exist`);
    }
    if (!core.float.isEnabled()) throw floatDisabled();
    const { fpu } = core.port.device.cpu;
    throw undefinedInstruction(i, ` on this FPU (${fpu}): check the compiler's -mfpu`);
  },
};
