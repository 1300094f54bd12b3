import { expectOk, leaseDma, SimulationError, UsageError, type DmaInit } from '@mcu/core';
import { cyclesPerSample, fmacFilterConfig, pacedForDma, type FmacFilter } from '../design/filter';
import type { FmacDriver } from './fmac-driver';
import { UINT16_MAX } from './samples';
import { FmacAccess, FmacClip, FmacError, FmacState, type FmacFilterConfig } from './types';

/** What the one-call forms take. */
export interface FmacFilterOptions {
  /** False lets an output that leaves q1.15 wrap round. Default true. */
  readonly clip?: boolean;
}

/** A filter that remembers its history from one piece of a signal to the next. */
export interface FmacStream {
  /** Gives one output for each input. A call that throws leaves the history as it was. */
  filter(samples: Int16Array): Int16Array;
}

/** What a block may take beyond twice its own time, for interrupts and other DMA work. */
const GRACE_SECONDS = 1;

/** A section of a cascade, and its latest P - 1 inputs and Q outputs. */
interface Stage {
  readonly config: FmacFilterConfig;
  readonly inputs: Int16Array;
  readonly outputs: Int16Array;
}

/** `driver` is the stream's own, so that the caller's handle and callbacks take no part. */
export function openStream(
  driver: FmacDriver,
  filter: FmacFilter | readonly FmacFilter[],
  { clip = true }: FmacFilterOptions,
): FmacStream {
  const sections = [filter].flat();
  if (sections.length === 0) {
    throw new UsageError('bad-filter', 'A cascade needs at least one section.');
  }
  let stages = sections.map((section): Stage => {
    const config = {
      ...fmacFilterConfig(pacedForDma(section)),
      InputAccess: FmacAccess.DMA,
      OutputAccess: FmacAccess.DMA,
      Clip: clip ? FmacClip.ENABLED : FmacClip.DISABLED,
    };
    return { config, inputs: new Int16Array(config.P - 1), outputs: new Int16Array(config.Q ?? 0) };
  });
  return {
    filter(samples) {
      if (!(samples instanceof Int16Array)) {
        throw new UsageError('bad-buffer', 'The samples must be an Int16Array of q1.15 values.');
      }
      const result = new Int16Array(samples.length);
      if (samples.length > 0) {
        stages = withHardware(driver, () => runCascade(driver, stages, samples, result));
      }
      return result;
    },
  };
}

/** The sections take turns on the one FMAC, a block at a time, as they would in firmware. */
function runCascade(
  driver: FmacDriver,
  stages: Stage[],
  samples: Int16Array,
  result: Int16Array,
): Stage[] {
  const between = new Int16Array(stages.length > 1 ? Math.min(samples.length, UINT16_MAX) : 0);
  for (let start = 0; start < samples.length; start += UINT16_MAX) {
    const first = samples.subarray(start, start + UINT16_MAX);
    const output = result.subarray(start, start + UINT16_MAX);
    stages = stages.map((stage, index) => {
      if (index > 0) between.set(output);
      const input = index > 0 ? between.subarray(0, output.length) : first;
      runBlock(driver, stage, input, output);
      return {
        ...stage,
        inputs: latest(stage.inputs, input),
        outputs: latest(stage.outputs, output),
      };
    });
  }
  return stages;
}

function runBlock(
  driver: FmacDriver,
  { config, inputs, outputs }: Stage,
  input: Int16Array,
  output: Int16Array,
): void {
  const { mcu } = driver;
  const failed = () => driver.errorCode !== FmacError.NONE;
  expectOk(driver.filterConfig(config), 'HAL_FMAC_FilterConfig');
  expectOk(driver.filterPreload(inputs, inputs.length, outputs), 'HAL_FMAC_FilterPreload');
  expectOk(driver.filterStart(output), 'HAL_FMAC_FilterStart');
  expectOk(driver.appendFilterData(input), 'HAL_FMAC_AppendFilterData');
  const seconds = (input.length * cyclesPerSample(config.P, config.Q ?? 0)) / mcu.rcc.busHz('FMAC');
  const done = () => driver.readState === FmacState.READY || failed();
  if (!mcu.waitUntil("the FMAC's output", done, { s: 2 * seconds + GRACE_SECONDS })) {
    throw new SimulationError(
      'driver-failed',
      'The FMAC did not finish: its clock, its DMA or an interrupt has stopped.',
    );
  }
  if (failed()) {
    const errors = Object.entries(FmacError).filter(([, bit]) => driver.errorCode & bit);
    throw new SimulationError(
      'driver-failed',
      `The FMAC failed with ${errors.map(([name]) => `HAL_FMAC_ERROR_${name}`).join(' and ')}.`,
    );
  }
  expectOk(driver.filterStop(), 'HAL_FMAC_FilterStop');
}

/** `history` after `block` has followed it. */
function latest(history: Int16Array, block: Int16Array): Int16Array {
  const fresh = Math.min(block.length, history.length);
  const next = new Int16Array(history.length);
  next.set(history.subarray(fresh));
  next.set(block.subarray(block.length - fresh), history.length - fresh);
  return next;
}

/** Runs `work` with the clock on and a DMA handle on each side. Afterwards the FMAC is idle and the DMA free. */
function withHardware<Result>(driver: FmacDriver, work: () => Result): Result {
  const { mcu } = driver;
  mcu.rcc.enableClock('FMAC');
  if (driver.handle.isStarted()) {
    throw new SimulationError(
      'fmac-busy',
      'The FMAC is running another filter. Stop that one first.',
    );
  }
  const withDma = (member: 'hdmaIn' | 'hdmaOut', init: Partial<DmaInit>, body: () => Result) => {
    const lease = leaseDma(mcu, {
      ...init,
      MemInc: true,
      PeriphDataAlignment: 2,
      MemDataAlignment: 2,
    });
    driver[member] = lease.driver;
    try {
      return body();
    } finally {
      lease.release();
    }
  };
  return withDma('hdmaIn', { Request: 'FMAC_WRITE', Direction: 'memory-to-peripheral' }, () =>
    withDma('hdmaOut', { Request: 'FMAC_READ', Direction: 'peripheral-to-memory' }, () => {
      try {
        expectOk(driver.init(), 'HAL_FMAC_Init');
        return work();
      } catch (error) {
        // This works in any state, which FilterStop does not.
        mcu.rcc.forceReset('FMAC');
        mcu.rcc.releaseReset('FMAC');
        throw error;
      }
    }),
  );
}
