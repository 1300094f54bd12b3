import { createMcu, formatHex, HashDriver } from '@mcu/hal';
import type { HashAlgorithm, HashMode, Mcu, TraceEvent } from '@mcu/hal';
import type { Link, Moment, Recording } from '../worker/job';

/** A file, and how to hash it. */
export interface HashInput {
  readonly file: Blob;
  readonly algorithm: HashAlgorithm;
  readonly mode: HashMode;
}

/** A bus access to HASH, or a change of BUSY. */
export interface HashMoment extends Moment {
  /** The 16 words of the input FIFO. CR.NBW says how many of them are new. */
  readonly fifo: readonly number[];
  /** Blocks before this moment were left out of the recording. */
  readonly afterGap: boolean;
}

/** A recording of the first and last blocks. While a long file is under way, it has only the first. */
export interface HashResult extends Recording<HashMoment> {
  readonly outcome?: { readonly digest: string; readonly seconds: number };
  readonly hclkHz: number;
}

/** A file up to this size is recorded whole. */
const SHORT_BYTES = 512;
/** Of a longer one: about this much of its start, and of its end. */
const EDGE_BYTES = 192;
const PIECE_BYTES = 256 * 1024;
/** The FIFO shows in the context swap registers, from this one on. */
const FIRST_FIFO_CSR = 22;

/** Hashes a file of any size in pieces, so that it is never in memory whole. */
export async function hashFile(input: HashInput, link: Link<HashResult>): Promise<void> {
  const { file, algorithm, mode } = input;
  const read = async (from: number, to: number) =>
    new Uint8Array(await file.slice(from, to).arrayBuffer());
  const mcu = createMcu('stm32f439');
  mcu.rcc.configure({ cpuHz: mcu.device.maxClockHz });
  const startedAt = mcu.time;
  const stream = new HashDriver(mcu).createHash(algorithm, { mode });
  const moments: HashMoment[] = [];
  const show = (outcome?: HashResult['outcome']) =>
    link.show({
      outcome,
      hclkHz: mcu.rcc.frequencies.hclkHz,
      moments: moments.map((moment) => ({ ...moment, time: moment.time - startedAt })),
      diagnostics: mcu.diagnostics,
    });

  const lastPieceAt = file.size > SHORT_BYTES ? file.size - EDGE_BYTES : 0;
  if (lastPieceAt > 0) record(mcu, moments, EDGE_BYTES / 4);
  for (let from = 0; from < lastPieceAt; from += PIECE_BYTES) {
    link.progress(from / file.size);
    stream.update(await read(from, Math.min(from + PIECE_BYTES, lastPieceAt)));
    if (from === 0 && lastPieceAt > PIECE_BYTES) show();
    await link.rest();
  }
  record(mcu, moments, Infinity);
  const digest = stream.digest(await read(lastPieceAt, file.size));
  show({
    digest: Array.from(digest, (byte) => byte.toString(16).padStart(2, '0')).join(''),
    seconds: mcu.time - startedAt,
  });
}

/** Adds moments until `words` words have gone into DIN, or the digest has been read. */
function record(mcu: Mcu, moments: HashMoment[], words: number): void {
  let afterGap = moments.length > 0;
  const listener = (event: TraceEvent) => {
    const note = describe(event);
    const isWord = event.kind === 'access' && event.register === 'DIN';
    // After a gap, the driver first restores its context.
    if (note === undefined || (afterGap && !isWord)) return;
    const all = mcu.inspect('HASH');
    const context = all.filter(({ name }) => name.startsWith('CSR'));
    moments.push({
      time: event.time,
      note,
      registers: all.filter(({ name }) => !/^(CSR|HR)/.test(name)),
      fifo: context.slice(FIRST_FIFO_CSR, FIRST_FIFO_CSR + 16).map(({ value }) => value),
      afterGap,
    });
    afterGap = false;
    if (isWord && --words === 0) stop();
  };
  const stop = mcu.trace(listener, { kinds: ['access', 'flag'], sources: ['HASH'] });
}

function describe(event: TraceEvent): string | undefined {
  if (event.kind === 'flag' && event.flag === 'BUSY') {
    return event.level ? 'The core starts to calculate' : 'The core has finished';
  }
  if (event.kind !== 'access') return undefined;
  const { master, isWrite, register, value } = event;
  if (isWrite) return `${master} writes ${formatHex(value)} to ${register}`;
  // Polls of the flags would only repeat the moment before.
  return /^(HR|DIGEST)/.test(register)
    ? `${master} reads ${formatHex(value)} from ${register}`
    : undefined;
}
