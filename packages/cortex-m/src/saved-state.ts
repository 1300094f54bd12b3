import type { Activity, Core } from './core';
import { PC } from './decode/operation';
import { CONTROL, EVENT, EXCLUSIVE, FPSCR, OTHER_SP, S0 } from './scratch';

const ACTIVITIES: readonly string[] = [
  'off',
  'running',
  'sleeping',
  'waiting',
  'exited',
  'locked-up',
] satisfies Activity[];

/**
 * The core as snapshots hold it: a view in the architecture's terms, the same whichever engine ran.
 * The interrupt masks and IPSR are the NVIC's.
 */
export function savedState(core: Core): object {
  const { r } = core;
  const state = { registers: r.subarray(0, PC), floatRegisters: r.subarray(S0, S0 + 32) };
  const expose = <Value>(name: string, get: () => Value, set: (value: Value) => void) =>
    Object.defineProperty(state, name, { get, set, enumerable: true });
  const words = { otherSp: OTHER_SP, control: CONTROL, fpscr: FPSCR };
  for (const [name, index] of Object.entries({ ...words, exclusive: EXCLUSIVE, event: EVENT })) {
    expose(
      name,
      () => r[index]!,
      (value) => (r[index] = value),
    );
  }
  for (const name of ['pc', 'xpsr', 'instructions', 'exitCode'] as const) {
    expose(
      name,
      () => core[name],
      (value) => (core[name] = name === 'pc' ? value & ~1 : value),
    );
  }
  expose(
    'activity',
    () => core.activity,
    (activity) => {
      if (!ACTIVITIES.includes(activity)) throw new RangeError('The CPU has no such state.');
      core.activity = activity;
    },
  );
  expose(
    'halted',
    () => core.debug.reason !== undefined,
    (halted) => core.debug.restore(halted),
  );
  return state;
}
