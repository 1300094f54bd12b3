import { formatHex, type PeripheralContext } from '@mcu/core';
import { Exception } from '@mcu/core/processor';
import type { Core } from '../core';
import type { CpuFault } from '../cpu';
import { LR } from '../decode/operation';
import { systemControlRegisters } from '../system/registers';
import { Abort, FAULT_FLAGS, type FaultFlag } from './abort';

const KEPT_FIRST = 16;
const KEPT_LATEST = 16;

/** Raises faults, escalates them, and explains them. */
export class Faults {
  readonly history: { faults: Omit<CpuFault, 'function'>[] };

  constructor(
    private readonly core: Core,
    block: PeripheralContext,
  ) {
    this.history = block.externalState({ faults: [] });
  }

  /** Makes a fault pending, or locks up. `escalates` overrides the priorities of the moment. */
  raise(abort: Abort, escalates = !this.canTake(FAULT_FLAGS[abort.flag][0])): void {
    const { core } = this;
    const { nvic } = core.port;
    this.setStatus(abort.flag, abort.address);
    const [wanted] = FAULT_FLAGS[abort.flag];
    if (escalates && !this.canTake(Exception.HardFault)) return this.lockUp(abort);
    if (escalates && wanted !== Exception.HardFault) this.setStatus('FORCED', undefined);
    const exception = escalates ? Exception.HardFault : wanted;
    const names = ['HardFault', 'MemManage', 'BusFault', 'UsageFault'] as const;
    this.record(abort, names[exception - Exception.HardFault]!);
    nvic.setPending(exception, true);
    core.disturb();
  }

  /** Whether a synchronous exception would be taken now, rather than escalate. */
  canTake(exception: number): boolean {
    const { nvic } = this.core.port;
    return (
      nvic.isEnabled(exception) &&
      nvic.groupOf(nvic.priorityOf(exception)) < nvic.executionPriority()
    );
  }

  lockUp(abort: Abort): void {
    this.core.setActivity('locked-up');
    this.record(abort, 'Lockup');
  }

  private setStatus(flag: FaultFlag, address = 0): void {
    const { CFSR, HFSR, MMFAR, BFAR } = systemControlRegisters;
    const { bank } = this.core.system;
    const [exception, bit] = FAULT_FLAGS[flag];
    const status = exception === Exception.HardFault ? HFSR : CFSR;
    bank.write(status, bank.read(status) | (1 << bit));
    if (flag !== 'DACCVIOL' && flag !== 'PRECISERR') return;
    bank.write(flag === 'DACCVIOL' ? MMFAR : BFAR, address);
    bank.set(flag === 'DACCVIOL' ? CFSR.MMARVALID : CFSR.BFARVALID, true);
  }

  private record({ flag, cause, address }: Abort, exception: CpuFault['exception']): void {
    const { core } = this;
    const { scheduler, diagnostics } = core.port;
    const { faults } = this.history;
    const pc = core.pc >>> 0;
    // After a wild jump, only the link register says where it came from.
    if (flag === 'IBUSERR' || flag === 'IACCVIOL' || flag === 'INVSTATE') {
      cause += ` (LR is ${formatHex(core.r[LR]!)})`;
    }
    const time = scheduler.seconds;
    if (faults.length === KEPT_FIRST + KEPT_LATEST) faults.splice(KEPT_FIRST, 1);
    faults.push({ time, exception, flag, cause, pc, ...(address !== undefined && { address }) });
    if (exception !== 'Lockup') {
      const message = `${exception} at ${formatHex(pc)}: ${cause}.`;
      return diagnostics.report('cpu-fault', `${flag} ${pc}`, message);
    }
    const message =
      `The CPU locked up at ${formatHex(pc)}, on a fault that not even HardFault could handle: ` +
      `${cause}. Only a reset ends that.`;
    diagnostics.report('cpu-lockup', '', message);
  }
}
