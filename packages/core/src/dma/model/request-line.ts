import type { DmaRequest, DmaTransfer } from '../../peripheral';
import type { Register } from '../../registers/layout';
import type { DmaFabric } from '../fabric';
import type { DmaUnit } from './unit';

/** AHB cycles from a request to its item, and between items. An assumption: see docs/fidelity.md. */
export const ITEM_CYCLES = 4;

/** What a stream or channel listens to: a peripheral's line, perhaps through the DMAMUX. */
export interface RequestSource {
  readonly requesting: boolean;
  /** The peripheral's line behind it. */
  readonly line: RequestLine | undefined;
  /** Whether it only passes its line on, and counts nothing. */
  readonly transparent: boolean;
  /** The DMA has answered one request. */
  served(): void;
}

export class RequestLine implements DmaRequest, RequestSource {
  readonly state = { level: false };
  readonly itemCycles = ITEM_CYCLES;
  readonly line = this;
  readonly transparent = true;
  lastItem = false;
  accessing = false;
  private readonly inBurst = (unit: DmaUnit) => unit.inBurst && unit.source?.line === this;
  private runner: DmaUnit | undefined = undefined;

  constructor(
    private readonly fabric: DmaFabric,
    private readonly peripheralBase: number,
  ) {}

  get requesting(): boolean {
    return this.state.level;
  }

  get serving(): boolean {
    return this.accessing || this.fabric.anyRunning(this.inBurst);
  }

  served(): void {}

  set(level: boolean): void {
    if (level === this.state.level) return;
    this.state.level = level;
    if (level) this.fabric.arbitrate();
  }

  transfer(): DmaTransfer | undefined {
    return this.listeners()[0]?.describe();
  }

  runLength(register: Register, itemBytes: number, direction: 'pull' | 'push'): number {
    const [unit, second] = this.listeners();
    this.runner = unit;
    if (!unit?.source?.transparent || second) return 0;
    return unit.runs.peripheralLength(
      this.peripheralBase + register.offset,
      itemBytes,
      direction === 'push',
    );
  }

  pull(items: number): Uint8Array {
    return this.runner!.pull(items);
  }

  push(bytes: Uint8Array): void {
    this.runner!.push(bytes);
  }

  besideCopy<Result>(spacingCycles: number, burst: () => Result): Result {
    const copier = this.fabric.copierToDefer();
    const unit = copier && this.listeners()[0];
    return unit ? copier.deferCopy(unit, spacingCycles, burst) : burst();
  }

  private listeners(): DmaUnit[] {
    return this.fabric
      .runningUnits()
      .filter((unit) => !unit.state.copies && unit.source?.line === this);
  }
}
