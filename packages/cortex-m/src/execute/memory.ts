import type { Core } from '../core';
import { NONE, PC, type MemoryOp, type Operation } from '../decode/operation';
import { unaligned } from '../memory/data-access';
import { EXCLUSIVE } from '../scratch';
import { extend } from './alu';
import { branchExchange } from './branch';
import type { Semantics } from './instruction';

export function addressOf(r: Int32Array, i: Operation): number {
  if (i.rn === NONE) return i.imm;
  return (r[i.rn]! + (i.rm === NONE ? i.imm : r[i.rm]! << i.amount)) | 0;
}

export function writeBack(r: Int32Array, i: Operation): void {
  if (i.writeback !== 0) r[i.rn]! += i.writeback;
}

function alignedAddress(r: Int32Array, i: Operation, mustAlign = true): number {
  const address = addressOf(r, i);
  if (mustAlign && address & (i.width - 1)) throw unaligned(address);
  return address;
}

function finishLoad(core: Core, i: Operation, value: number): void {
  writeBack(core.r, i);
  if (i.rd === PC) branchExchange(core, value);
  else core.r[i.rd] = i.signed ? extend(value, 8 * i.width, true) : value;
}

/** Loads and stores. The base is written back only once nothing can fault. */
export const memorySemantics: Semantics<MemoryOp> = {
  ldr: (core, i) => finishLoad(core, i, core.memory.read(i, addressOf(core.r, i), i.width)),
  str({ r, memory }, i) {
    memory.write(i, addressOf(r, i), i.width, r[i.rd]!);
    writeBack(r, i);
  },
  ldrt(core, i) {
    const address = alignedAddress(core.r, i, core.system.trapsUnaligned);
    finishLoad(core, i, core.memory.readAs(false, address, i.width));
  },
  strt({ r, memory, system }, i) {
    memory.writeAs(false, alignedAddress(r, i, system.trapsUnaligned), i.width, r[i.rd]!);
  },

  ldrd({ r, memory, privileged }, i) {
    const words = memory.readWords(i, addressOf(r, i), 2, privileged);
    writeBack(r, i);
    r[i.rd] = words[0]!;
    r[i.ra] = words[1]!;
  },
  strd({ r, memory, privileged }, i) {
    memory.transfer[0] = r[i.rd]!;
    memory.transfer[1] = r[i.ra]!;
    memory.writeWords(i, addressOf(r, i), 2, privileged);
    writeBack(r, i);
  },
  ldm(core, i) {
    const { r } = core;
    const words = core.memory.readWords(i, addressOf(r, i), i.width >> 2, core.privileged);
    writeBack(r, i);
    for (let list = i.list, index = 0; list !== 0; list &= list - 1) {
      r[31 - Math.clz32(list & -list)] = words[index++]!;
    }
    if (i.list >> PC) branchExchange(core, r[PC]!);
  },
  stm({ r, memory, privileged }, i) {
    for (let list = i.list, index = 0; list !== 0; list &= list - 1) {
      memory.transfer[index++] = r[31 - Math.clz32(list & -list)]!;
    }
    memory.writeWords(i, addressOf(r, i), i.width >> 2, privileged);
    writeBack(r, i);
  },

  // A Cortex-M's monitor holds no address: any STREX pairs with the last LDREX.
  ldrex({ r, memory }, i) {
    r[i.rd] = memory.read(i, alignedAddress(r, i), i.width);
    r[EXCLUSIVE] = 1;
  },
  strex({ r, memory }, i) {
    const address = alignedAddress(r, i);
    if (r[EXCLUSIVE]) memory.write(i, address, i.width, r[i.rd]!);
    r[i.ra] = r[EXCLUSIVE]! ^ 1;
    r[EXCLUSIVE] = 0;
  },
  clrex: ({ r }) => (r[EXCLUSIVE] = 0),
};
