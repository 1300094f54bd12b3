import { Point, type Faults } from '../observe/faults';
import type { Line } from '../peripheral';
import type { Nvic } from './nvic';

/** One source of an interrupt. Sources that share an interrupt are ORed. */
export class InterruptLine implements Line {
  /** `level` is what the model drives, and `delivered` what the NVIC sees. Only a fault parts them. */
  readonly state = { level: false, delivered: false };
  private readonly lost: Point;
  private readonly late: Point;

  constructor(
    private readonly nvic: Nvic,
    private readonly exception: number,
    name: string,
    faults: Faults,
  ) {
    this.lost = faults.add(new Point('lost-interrupt', name, undefined));
    this.late = faults.add(new Point('late-interrupt', name, () => this.deliver(this.state.level)));
  }

  set(level: boolean): void {
    if (level === this.state.level) return;
    this.state.level = level;
    this.deliver(level && !this.lost.strikes() && !this.late.strikes());
  }

  private deliver(level: boolean): void {
    if (level === this.state.delivered) return;
    this.state.delivered = level;
    this.nvic.changeLevel(this.exception, level);
  }
}
