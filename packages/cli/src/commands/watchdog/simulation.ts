import {
  createMcu,
  formatSeconds,
  UsageError,
  wwdg,
  WwdgDriver,
  type Device,
  type Mcu,
  type WwdgMargins,
  type WwdgTiming,
} from '@mcu/hal';
import type { Progress } from '../../io/progress';

/** One refresh at an edge of the guaranteed window, or one cycle outside it. */
export interface EdgeTrial {
  /** PCLK cycles from the reload to the refresh. */
  readonly afterCycles: number;
  /** PCLK cycles from the counter's last step to the reload. */
  readonly phaseCycles: number;
  readonly expected: boolean;
  readonly accepted: boolean;
}

export interface FeedingPlan {
  readonly periodSeconds: number;
  readonly refreshes: number;
}

export interface Feeding {
  readonly periodSeconds: number;
  /** From the start of the watchdog to the first reset, if there was one. */
  readonly resetAtSeconds: number | undefined;
  readonly margins: WwdgMargins;
}

const DEFAULT_REFRESHES = 1000;
const MAX_REFRESHES = 1e9;
const MAX_SECONDS = 100 * 86400;
/** A refresh is a bus access, which itself takes this long. */
const MIN_PERIOD_CYCLES = 2;
const REFRESHES_PER_UPDATE = 4096;
const MAX_CRYSTAL_HZ = 100e6;
const PLL_FACTOR = 12;

/** The chip's watchdog, and the bus that clocks it. */
export function watchdogOf(device: Device) {
  const [name, { gate, features }] = Object.entries(device.peripherals).find(
    ([, { type }]) => type === wwdg.type,
  )!;
  const [bus] = device.rcc.gates[gate![0]]!;
  return { name, features, bus: bus.toUpperCase(), maxHz: device.rcc.buses[bus]!.maxHz };
}

/** Whether any refresh is safe at all. With T = 0x40 the very next cycle may bring the reset. */
export function hasGuaranteedWindow({ guaranteed }: WwdgTiming): boolean {
  return guaranteed.maxSeconds > 0;
}

/** Refreshes at both edges in the two extreme phases, and one cycle outside each in its worst phase. */
export function tryEdges(device: Device, timing: WwdgTiming): EdgeTrial[] {
  if (!hasGuaranteedWindow(timing)) return [];
  const cycles = (seconds: number) => Math.round(seconds * timing.pclkHz);
  const min = cycles(timing.guaranteed.minSeconds);
  const max = cycles(timing.guaranteed.maxSeconds);
  const lastPhase = cycles(timing.stepSeconds) - 1;
  const trials: [afterCycles: number, phaseCycles: number, expected: boolean][] = [
    [min - 1, 0, false],
    [Math.max(min, MIN_PERIOD_CYCLES), 0, true],
    [Math.max(min, MIN_PERIOD_CYCLES), lastPhase, true],
    [max, 0, true],
    [max, lastPhase, true],
    [max + 1, lastPhase, false],
  ];
  return trials
    .filter(([afterCycles]) => afterCycles > 0)
    .map(([afterCycles, phaseCycles, expected]) => ({
      afterCycles,
      phaseCycles,
      expected,
      accepted: survivesRefresh(device, timing, phaseCycles, afterCycles),
    }));
}

/** Absent if no period was given and the window has none to offer. */
export function planFeeding(
  timing: WwdgTiming,
  period: number | undefined,
  seconds: number | undefined,
): FeedingPlan | undefined {
  if (period === undefined && !hasGuaranteedWindow(timing)) return undefined;
  const { minSeconds, maxSeconds } = timing.guaranteed;
  const periodSeconds = period ?? (minSeconds + maxSeconds) / 2;
  const shortest = MIN_PERIOD_CYCLES / timing.pclkHz;
  if (periodSeconds < shortest || periodSeconds > MAX_SECONDS) {
    refuse(`--refresh must be from ${formatSeconds(shortest)} to 100 days.`);
  }
  if (seconds === undefined) return { periodSeconds, refreshes: DEFAULT_REFRESHES };
  const refreshes = Math.floor(Number((seconds / periodSeconds).toPrecision(12)));
  if (refreshes < 1) refuse(`--time is shorter than one period, ${formatSeconds(periodSeconds)}.`);
  if (refreshes > MAX_REFRESHES || seconds > MAX_SECONDS) {
    refuse('--time can cover at most 100 days and a billion refreshes.');
  }
  return { periodSeconds, refreshes };
}

/** Runs a program that refreshes at a fixed period, until the first reset. */
export function feed(mcu: Mcu, timing: WwdgTiming, plan: FeedingPlan, progress: Progress): Feeding {
  const { periodSeconds, refreshes } = plan;
  let startedAt = 0;
  mcu.run(() => {
    if (mcu.resets.length > 0) return;
    const driver = prepare(mcu, timing);
    const start = mcu.cycles;
    startedAt = mcu.time;
    driver.init();
    for (let done = 1; done <= refreshes; done++) {
      advanceTo(mcu, start + Math.round(done * periodSeconds * timing.pclkHz));
      driver.refresh();
      if (done % REFRESHES_PER_UPDATE === 0) progress.update(done);
    }
  });
  const [reset] = mcu.resets;
  return {
    periodSeconds,
    resetAtSeconds: reset && reset.time - startedAt,
    margins: mcu.model(wwdg).margins,
  };
}

/** On a chip of its own, so that the resets that are meant to happen leave the user no diagnostics. */
function survivesRefresh(
  device: Device,
  timing: WwdgTiming,
  phaseCycles: number,
  afterCycles: number,
): boolean {
  const mcu = createMcu(device, boardFor(timing));
  const driver = prepare(mcu, timing);
  const stepCycles = Math.round(timing.stepSeconds * timing.pclkHz);
  const settings = { ...driver.Init };
  // Run with the window open until a step shows where the prescaler stands.
  Object.assign(driver.Init, { Counter: 0x7f, Window: 0x7f });
  driver.init();
  let stepAt = 0;
  const hasStepped = () => {
    stepAt = mcu.cycles;
    return driver.counter() < 0x7f;
  };
  mcu.waitUntil('a step of the counter', hasStepped, { cycles: stepCycles });

  const reloadAt = stepAt + stepCycles + phaseCycles;
  advanceTo(mcu, reloadAt);
  Object.assign(driver.Init, settings);
  driver.init();
  // A reset in the wait would change the clock, so cycles are counted rather than seconds.
  advanceTo(mcu, reloadAt + afterCycles);
  driver.refresh();
  return mcu.model(wwdg).margins.refreshes === 2;
}

/** A board whose crystal is chosen so that any PCLK can be made exactly. */
export function boardFor({ pclkHz }: WwdgTiming): { hseHz: number } {
  return { hseHz: pclkHz > MAX_CRYSTAL_HZ ? pclkHz / PLL_FACTOR : pclkHz };
}

/** Runs the CPU and every bus at PCLK, so that a CPU cycle is a cycle of the watchdog. */
function prepare(mcu: Mcu, timing: WwdgTiming): WwdgDriver {
  const { name, features } = watchdogOf(mcu.device);
  mcu.rcc.configure({ cpuHz: timing.pclkHz, source: 'HSE' });
  for (const { prescaler } of Object.values(mcu.device.rcc.buses)) {
    if (prescaler) mcu.rcc.setField(prescaler, 0);
  }
  if (features?.systemResetField) mcu.rcc.setField(String(features.systemResetField), 1);
  mcu.rcc.enableClock(name);
  const init = { Prescaler: timing.prescaler, Counter: timing.counter, Window: timing.window };
  return new WwdgDriver(mcu, { init });
}

function advanceTo(mcu: Mcu, cycle: number): void {
  mcu.advance({ cycles: Math.max(cycle - mcu.cycles, 0) });
}

function refuse(message: string): never {
  throw new UsageError('bad-option', message);
}
