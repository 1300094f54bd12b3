import { definePeripheral, type Line, type PeripheralContext, type RegisterBank } from '@mcu/core';
import { extiLayout, type ExtiLayout } from './exti-registers';
import { PINS_PER_PORT } from './registers';
import { syscfg, type SyscfgModel } from './syscfg';

const PIN_LINES = 0xffff;

/** The lines that each interrupt serves. */
const INTERRUPTS = {
  EXTI0: 0x0001,
  EXTI1: 0x0002,
  EXTI2: 0x0004,
  EXTI3: 0x0008,
  EXTI4: 0x0010,
  EXTI9_5: 0x03e0,
  EXTI15_10: 0xfc00,
};

/** EXTI's sixteen pin lines: edge detectors, pending flags, interrupts and DMAMUX triggers. */
export class ExtiModel {
  private readonly bank: RegisterBank;
  private readonly registers: ExtiLayout['pins'];
  private readonly routing: SyscfgModel;
  private readonly interrupts: (readonly [lines: number, interrupt: Line])[];
  private readonly dmaSignals: Line[];
  /** What the edge detectors last saw. */
  private readonly state: { levels: number };
  private readonly ports: ((() => number) | undefined)[] = [];

  constructor(context: PeripheralContext) {
    const { registers, pins, latchesSoftwareBits } = extiLayout(context.features);
    const { IMR, SWIER, PR } = (this.registers = pins);
    const bank = (this.bank = context.registers(registers));
    this.state = context.state(() => ({ levels: 0 }));
    this.interrupts = Object.entries(INTERRUPTS).map(([name, lines]) => [
      lines,
      context.interrupt(name),
    ]);
    this.dmaSignals = Array.from({ length: PINS_PER_PORT }, (_, line) =>
      context.dmaSignal(`EXTI${line}`),
    );
    this.routing = context.required(syscfg);
    this.routing.onRouteChange = () => this.sample();

    bank.on(IMR, { write: () => this.updateInterrupts() });
    bank.on(SWIER, { write: (written, previous) => this.trigger(written & ~previous & PIN_LINES) });
    bank.on(PR, {
      write: (written) => {
        if (latchesSoftwareBits) bank.write(SWIER, bank.read(SWIER) & ~written);
        this.updateInterrupts();
      },
    });
  }

  /** Wires a port, counted from A. `inputs` gives its Schmitt triggers' outputs. */
  connect(port: number, inputs: () => number): void {
    this.ports[port] = inputs;
  }

  /** Call when a port's inputs or the routing have changed. */
  sample(): void {
    const { RTSR, FTSR } = this.registers;
    let levels = 0;
    for (let line = 0; line < PINS_PER_PORT; line++) {
      levels |= (this.ports[this.routing.portOf(line)]?.() ?? 0) & (1 << line);
    }
    const rising = levels & ~this.state.levels & this.bank.read(RTSR);
    const falling = ~levels & this.state.levels & this.bank.read(FTSR);
    this.state.levels = levels;
    this.trigger(rising | falling);
  }

  /** A masked line leaves no pending flag, so unmasking it later raises nothing. */
  private trigger(lines: number): void {
    if (lines === 0) return;
    const { IMR, EMR, PR } = this.registers;
    const { bank } = this;
    bank.write(PR, bank.read(PR) | (lines & bank.read(IMR)));
    this.updateInterrupts();
    const passed = lines & (bank.read(IMR) | bank.read(EMR));
    this.dmaSignals.forEach((signal, line) => {
      if (!(passed & (1 << line))) return;
      signal.set(true);
      signal.set(false);
    });
  }

  private updateInterrupts(): void {
    const raised = this.bank.read(this.registers.PR) & this.bank.read(this.registers.IMR);
    for (const [lines, interrupt] of this.interrupts) interrupt.set((raised & lines) !== 0);
  }
}

export const exti = definePeripheral({
  type: 'EXTI',
  requires: [syscfg],
  create: (context) => new ExtiModel(context),
});
