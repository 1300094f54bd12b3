import { Exception } from '@mcu/core/processor';

const { HardFault, MemoryManagement, BusFault, UsageFault } = Exception;

/** Each fault's exception, and its bit in CFSR, or for a HardFault in HFSR. */
export const FAULT_FLAGS = {
  IACCVIOL: [MemoryManagement, 0],
  DACCVIOL: [MemoryManagement, 1],
  MUNSTKERR: [MemoryManagement, 3],
  MSTKERR: [MemoryManagement, 4],
  MLSPERR: [MemoryManagement, 5],
  IBUSERR: [BusFault, 8],
  PRECISERR: [BusFault, 9],
  UNSTKERR: [BusFault, 11],
  STKERR: [BusFault, 12],
  LSPERR: [BusFault, 13],
  UNDEFINSTR: [UsageFault, 16],
  INVSTATE: [UsageFault, 17],
  INVPC: [UsageFault, 18],
  NOCP: [UsageFault, 19],
  UNALIGNED: [UsageFault, 24],
  DIVBYZERO: [UsageFault, 25],
  VECTTBL: [HardFault, 1],
  FORCED: [HardFault, 30],
  DEBUGEVT: [HardFault, 31],
} as const;

export type FaultFlag = keyof typeof FAULT_FLAGS;

/** Thrown to end an instruction with a fault. It is no `Error`, because it needs no stack trace. */
export class Abort {
  constructor(
    readonly flag: FaultFlag,
    readonly cause: string,
    readonly address?: number,
  ) {}

  /** The same failed access, as a fault of the hardware's own stacking. */
  during(what: string, mpuFlag: FaultFlag, busFlag: FaultFlag): Abort {
    const flag = this.flag === 'DACCVIOL' ? mpuFlag : busFlag;
    return new Abort(flag, `while ${what}, ${this.cause}`, this.address);
  }
}

/** Thrown to end an instruction that has no effect: it halted, or the chip was reset under it. */
export const ABANDONED = /* @__PURE__ */ Symbol('abandoned');

/** For a `catch` that deals only with faults. */
export function asAbort(thrown: unknown): Abort {
  if (thrown instanceof Abort) return thrown;
  throw thrown;
}
