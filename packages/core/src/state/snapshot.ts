import { UsageError } from '../errors';
import type { Kernel } from '../runtime/kernel';
import { decodeSnapshot, encodeSnapshot, refuseSnapshot } from './codec';
import { findMismatch, isRecord, type Plain, type PlainRecord } from './plain';

export function takeSnapshot(kernel: Kernel): Uint8Array {
  const parts = Object.fromEntries(
    [...kernel.store.parts].map(([name, part]) => [name, part.save()]),
  );
  return encodeSnapshot({ device: kernel.device.name, board: describeBoard(kernel), parts });
}

export function restoreSnapshot(kernel: Kernel, snapshot: Uint8Array): void {
  if (kernel.runner.busy) {
    throw new UsageError(
      'restore-while-running',
      'A snapshot cannot be restored from inside a program, handler or callback.',
    );
  }
  const parts = checkedParts(kernel, decodeSnapshot(snapshot));

  // A twin takes the state first. If that fails, this chip is untouched; if not, the twin has
  // supplied the reset state of whatever the snapshot lacks, such as a model added since.
  const twin = kernel.twin();
  try {
    load(twin, parts);
  } catch {
    refuseSnapshot('its state is not one that the hardware can have');
  }
  load(
    kernel,
    Object.fromEntries([...twin.store.parts].map(([name, part]) => [name, part.save()])),
  );
}

/** What a board adds to its chip, and so must be the same on both sides. */
function describeBoard({ rcc, options, optionBits }: Kernel): PlainRecord {
  const ram = (options.ram ?? []).map(({ name, base, size, dmaWaitCycles = 0 }) => ({
    name,
    base,
    size,
    dmaWaitCycles,
  }));
  return {
    hseHz: rcc.hseHz,
    ram: ram.sort((a, b) => a.base - b.base),
    optionBits: Object.fromEntries([...optionBits].filter(([, value]) => value === 0)),
  };
}

function checkedParts(kernel: Kernel, content: Plain): PlainRecord {
  if (!isRecord(content) || !isRecord(content.parts) || !isRecord(content.board)) {
    refuseSnapshot('its contents are malformed');
  }
  const { name } = kernel.device;
  if (content.device !== name) {
    refuseSnapshot(`it is of a ${String(content.device)}, and this chip is a ${name}`);
  }
  for (const [option, value] of Object.entries(describeBoard(kernel))) {
    const saved = JSON.stringify(content.board[option]);
    if (saved !== JSON.stringify(value)) {
      refuseSnapshot(`it needs a chip made with the option ${option}: ${saved}`);
    }
  }
  for (const [partName, saved] of Object.entries(content.parts)) {
    const part = kernel.store.parts.get(partName);
    if (!part) {
      refuseSnapshot(
        `it holds the state of ${partName.split('.')[0]}, which this chip has no matching model for`,
      );
    }
    const mismatch = findMismatch(part.save(), saved, partName);
    if (mismatch) refuseSnapshot(`its ${mismatch} does not fit this chip's model`);
  }
  return content.parts;
}

function load(kernel: Kernel, parts: PlainRecord): void {
  const { scheduler, store, memories } = kernel;
  // Timers are the host's, such as injected faults: they keep their distance from now.
  const timers = scheduler.timers().map((timer) => [timer, timer.due - scheduler.now] as const);
  const { hz } = scheduler;
  for (const [name, saved] of Object.entries(parts)) store.parts.get(name)!.load(saved);
  if (!(Number.isSafeInteger(scheduler.now) && scheduler.hz > 0)) {
    throw new RangeError('The time is impossible.');
  }
  for (const [timer, cycles] of timers) {
    const distance = timer.inSeconds ? Math.round((cycles * scheduler.hz) / hz) : cycles;
    scheduler.queue(timer, scheduler.now + distance);
  }
  for (const part of store.parts.values()) part.restored?.();
  for (const region of memories.regions) memories.wrote(region, 0, region.bytes.length);
  kernel.rcc.supplyAll();
  kernel.runner.afterRestore();
}
