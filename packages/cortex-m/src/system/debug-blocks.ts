import type { Core } from '../core';
import { CORE_DEBUG_BASE, coreDebugRegisters, DWT_BASE, dwtRegisters } from './registers';

/** CoreDebug, and the DWT's cycle counter, which is computed from the time. */
export function attachDebugBlocks(core: Core): void {
  const { DHCSR, DEMCR } = coreDebugRegisters;
  const { CTRL, CYCCNT } = dwtRegisters;
  const debug = core.port.addBlock('CoreDebug', CORE_DEBUG_BASE).registers(coreDebugRegisters);
  debug.on(DHCSR, { read: () => DHCSR.C_DEBUGEN.of(core.debug.attached) });

  const block = core.port.addBlock('DWT', DWT_BASE);
  const { clock } = block;
  const dwt = block.registers(dwtRegisters);
  /** While it counts, CYCCNT stores its value at cycle `since`. */
  const state = block.state(() => ({ counting: false, since: 0 }));
  const count = () => dwt.read(CYCCNT) + (state.counting ? clock.cycles - state.since : 0);
  const startOrStop = () => {
    dwt.write(CYCCNT, count());
    state.since = clock.cycles;
    state.counting = dwt.isSet(CTRL.CYCCNTENA) && debug.isSet(DEMCR.TRCENA);
  };
  debug.on(DEMCR, { write: startOrStop });
  dwt.on(CTRL, { write: startOrStop });
  dwt.on(CYCCNT, {
    read: count,
    write: () => (state.since = clock.cycles),
    changesAt: () => (state.counting ? clock.cycles + 1 : Infinity),
  });
}
