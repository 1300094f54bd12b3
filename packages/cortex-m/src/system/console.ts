import type { Core } from '../core';
import type { ConsoleListener } from '../cpu';
import { initialSemihostingState, semihost, type SemihostingHost } from '../semihosting';
import { ITM_BASE, itmRegisters } from './registers';

/** The two ways in which firmware prints through a probe: the ITM's port 0, and semihosting. */
export class Console {
  readonly listeners = new Set<ConsoleListener>();
  private readonly host: SemihostingHost;

  constructor(private readonly core: Core) {
    const { PORT, TER, TCR } = itmRegisters;
    const { memory, scheduler, diagnostics } = core.port;
    const itm = core.port.addBlock('ITM', ITM_BASE).registers(itmRegisters);
    itm.on(PORT, {
      write: (written, _, port) => {
        if (port !== 0 || !itm.isSet(TCR.ITMENA) || !(itm.read(TER) & 1)) return;
        const bytes = Uint8Array.of(written, written >> 8, written >> 16, written >> 24);
        this.print(bytes.slice(0, core.memory.busAccessSize), 'itm');
      },
    });
    this.host = {
      ...{ memory, scheduler, diagnostics },
      state: core.system.block.state(initialSemihostingState),
      print: (bytes) => this.print(bytes, 'semihosting'),
      exit(status) {
        core.exitCode = status;
        core.setActivity('exited');
      },
    };
  }

  /** BKPT 0xAB */
  semihost(): void {
    const { core } = this;
    core.publishTime();
    core.noticeable = true;
    core.time.cut();
    core.r[0] = semihost(this.host, core.r[0]!, core.r[1]!);
  }

  private print(bytes: Uint8Array, source: 'itm' | 'semihosting'): void {
    for (const listener of this.listeners) listener(bytes.slice(), source);
  }
}
