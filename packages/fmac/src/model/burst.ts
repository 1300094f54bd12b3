import type { Clock, DmaRequest } from '@mcu/core';
import { cyclesPerOutput } from '../arithmetic';
import { fmacRegisters } from '../registers';
import { MAX_RUN } from './datapath';
import { buffersAreApart, type Setup } from './setup';

const { WDATA, RDATA } = fmacRegisters;

const SAMPLE_BYTES = 2;
/** A shorter run costs more to set up than it saves. */
const MIN_RUN = 4;

export interface Burst {
  readonly outputs: number;
  /** From one output to the next. */
  readonly periodCycles: number;
}

/**
 * With DMA on both sides the FMAC falls into a rhythm: each result is read, and the slot that it
 * freed is refilled, before the next result is due. This says how long that goes on unobserved,
 * from a moment at which a result is due, X1 is full and Y is empty.
 */
export function planBurst(
  setup: Setup,
  clock: Clock,
  write: DmaRequest,
  read: DmaRequest,
): Burst | undefined {
  const computeCycles = cyclesPerOutput(setup.p, setup.q);
  const quietCycles = clock.quietCycles();
  if (quietCycles < MIN_RUN * computeCycles || computeCycles < write.itemCycles + read.itemCycles) {
    return undefined;
  }
  if (setup.x1.threshold > 1 || setup.y.threshold > 1 || setup.y.size <= setup.q) return undefined;
  const stall = stallCycles(setup, write, read);
  if (stall === undefined) return undefined;
  const periodCycles = computeCycles + stall;
  const outputs = Math.min(
    MAX_RUN,
    Math.floor(quietCycles / periodCycles),
    write.runLength(WDATA, SAMPLE_BYTES, 'pull'),
    read.runLength(RDATA, SAMPLE_BYTES, 'push'),
  );
  return outputs >= MIN_RUN && buffersAreApart(setup) ? { outputs, periodCycles } : undefined;
}

/**
 * How long each computation waits for the DMA, as it must if a buffer has no spare slot.
 * Absent where that depends on which of the two requests wins.
 */
function stallCycles({ x1, y, p }: Setup, write: DmaRequest, read: DmaRequest): number | undefined {
  const waitsForWrite = x1.size === p;
  const waitsForRead = y.size === 1;
  if (!waitsForWrite && !waitsForRead) return 0;
  if (controllerOf(write) !== controllerOf(read)) return write.itemCycles;
  return waitsForWrite && waitsForRead ? write.itemCycles + read.itemCycles : undefined;
}

/** `DMA1` for `DMA1_Stream3`. */
function controllerOf(request: DmaRequest): string | undefined {
  return request.transfer()?.name.split('_')[0];
}
