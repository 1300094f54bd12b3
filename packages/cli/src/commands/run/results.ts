import { UsageError, type Firmware } from '@mcu/hal';
import type { Job } from '../../command';
import { parseRange, type RunOptions } from './options';

/** Checks `--dump` and `--save` before the run, and returns what writes their files after it. */
export function prepareResults(job: Job, firmware: Firmware, options: RunOptions): () => void {
  const { mcu } = firmware;
  const results = (options.dump ?? []).map(({ name, path }) => {
    const { base, size } = parseRange(name) ?? rangeOf(firmware, name);
    const contents = () => mcu.memory.read(base, size);
    contents();
    return { file: job.files.create(path), contents };
  });
  if (options.save !== undefined) {
    results.push({ file: job.files.create(options.save), contents: () => mcu.snapshot() });
  }
  return () => {
    for (const { file, contents } of results) file.commit(contents());
  };
}

function rangeOf(firmware: Firmware, name: string): { base: number; size: number } {
  const { address, size } = firmware.symbol(name);
  if (size === 0) {
    throw new UsageError('bad-option', `${name} has no size. Give its range as ADDRESS:SIZE.`);
  }
  return { base: address, size };
}
