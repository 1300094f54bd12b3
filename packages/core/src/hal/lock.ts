import { HalStatus } from './status';

/** A handle's lock. It keeps an interrupt handler out of a call that it has interrupted. */
export class HalLock {
  #held = false;

  get held(): boolean {
    return this.#held;
  }

  /** False if it is held already. */
  take(): boolean {
    if (this.#held) return false;
    this.#held = true;
    return true;
  }

  release(): void {
    this.#held = false;
  }

  /** Runs `call` with the lock held, or gives HAL_BUSY. */
  hold(call: () => HalStatus): HalStatus {
    if (!this.take()) return HalStatus.BUSY;
    try {
      return call();
    } finally {
      this.release();
    }
  }
}
