import type { PeripheralContext } from '@mcu/core';

/** How close a program has come to the edges of the window, over all resets. */
export interface WwdgMargins {
  /** Refreshes that the watchdog accepted. Starting it is not one. */
  readonly refreshes: number;
  /** Resets for a refresh before the window opened. */
  readonly earlyRefreshes: number;
  /** Resets for want of a refresh. */
  readonly timeouts: number;
  /**
   * The least time from the window's opening to a refresh; negative if one came too early.
   * Absent until there is a refresh for which the window had to open.
   */
  readonly earlyMarginSeconds: number | undefined;
  /**
   * The least time from a refresh to the timeout. After a timeout it is 0, or negative where the
   * simulator knows how much longer the program would have waited. Absent until there is either.
   */
  readonly lateMarginSeconds: number | undefined;
}

const blank = () => ({
  refreshes: 0,
  earlyRefreshes: 0,
  timeouts: 0,
  earlyMarginSeconds: Infinity,
  lateMarginSeconds: Infinity,
});

/** The observer's notes, which are no part of the chip and so outlast its resets. */
export class MarginRecord {
  private readonly state: ReturnType<typeof blank>;

  constructor(context: PeripheralContext) {
    this.state = context.externalState(blank());
  }

  read(): WwdgMargins {
    const { earlyMarginSeconds, lateMarginSeconds, ...counts } = this.state;
    const known = (seconds: number) => (seconds === Infinity ? undefined : seconds);
    return {
      ...counts,
      earlyMarginSeconds: known(earlyMarginSeconds),
      lateMarginSeconds: known(lateMarginSeconds),
    };
  }

  clear(): void {
    Object.assign(this.state, blank());
  }

  noteRefresh(sinceOpeningSeconds: number, untilTimeoutSeconds: number): void {
    const { state } = this;
    state.refreshes++;
    state.earlyMarginSeconds = Math.min(state.earlyMarginSeconds, sinceOpeningSeconds);
    state.lateMarginSeconds = Math.min(state.lateMarginSeconds, untilTimeoutSeconds);
  }

  /** @param earlySeconds - Absent for a window that never opens. */
  noteEarlyRefresh(earlySeconds: number | undefined): void {
    const { state } = this;
    state.earlyRefreshes++;
    if (earlySeconds !== undefined) {
      state.earlyMarginSeconds = Math.min(state.earlyMarginSeconds, -earlySeconds);
    }
  }

  noteTimeout(lateSeconds: number): void {
    this.state.timeouts++;
    this.state.lateMarginSeconds = Math.min(this.state.lateMarginSeconds, 0 - lateSeconds);
  }
}
