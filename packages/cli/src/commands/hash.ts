import {
  formatHz,
  formatSeconds,
  HashDriver,
  UsageError,
  type HashAlgorithm,
  type HashMode,
  type HashStream,
} from '@mcu/hal';
import { choice } from '../arguments';
import type { CommandDefinition, Job } from '../command';
import { count, inputName } from '../io/wording';

interface Options {
  algorithm: HashAlgorithm;
  mode: HashMode;
  key?: string;
}

const ALGORITHMS: readonly HashAlgorithm[] = ['md5', 'sha1', 'sha224', 'sha256'];
const MODES: readonly HashMode[] = ['polling', 'interrupt', 'dma'];
/** Each piece costs a context swap. */
const PIECE_BYTES = 1 << 20;

const EXAMPLES = `
Examples:
  mcu hash firmware.bin
  mcu hash *.bin --algorithm md5 --mode interrupt --device f417
  mcu hash message.txt --key 4a656665`;

const hash: CommandDefinition<Options> = {
  declare(command) {
    command
      .argument('[file...]', 'the files to hash; - or none is stdin')
      .addOption(choice('--algorithm <name>', 'the digest', ALGORITHMS).default('sha256'))
      .addOption(
        choice('--mode <mode>', 'how the data gets to the processor', MODES).default('dma'),
      )
      .option('--key <hex>', 'compute the HMAC with this key')
      .addHelpText('after', EXAMPLES);
  },

  async run(job, operands, { algorithm, mode, key: keyText }) {
    const key = keyText === undefined ? undefined : parseKey(keyText);
    const mcu = job.createMcu();
    const driver = new HashDriver(mcu);
    mcu.rcc.configure({ cpuHz: mcu.device.maxClockHz });
    const files = [];
    const unreadable: { path: string; message: string }[] = [];
    for (const path of operands.length > 0 ? operands : ['-']) {
      const stream = key
        ? driver.createHmac(algorithm, key, { mode })
        : driver.createHash(algorithm, { mode });
      const start = mcu.time;
      try {
        const { digest, bytes } = await hashFile(job, path, stream);
        files.push({ path, digest, bytes, simulatedSeconds: mcu.time - start });
        job.print(checksumLine(digest, path));
      } catch (error) {
        // As with sha256sum, one unreadable file does not hold up the others.
        const isUnreadable = error instanceof UsageError && error.code === 'cannot-read';
        if (!isUnreadable || operands.length < 2) throw error;
        unreadable.push({ path, message: error.message });
        job.note(`mcu: ${error.message}`);
      }
    }

    const { hclkHz } = mcu.rcc.frequencies;
    const bytes = files.reduce((sum, file) => sum + file.bytes, 0);
    const simulatedSeconds = files.reduce((sum, file) => sum + file.simulatedSeconds, 0);
    const bytesPerSecond = bytes && bytes / simulatedSeconds;
    job.setResult({
      algorithm,
      hmac: key !== undefined,
      mode,
      hclkHz,
      files,
      unreadable,
      bytes,
      simulatedSeconds,
      bytesPerSecond,
    });
    if (files.length > 0) {
      job.note(
        `${count(bytes, 'byte')} in ${formatSeconds(simulatedSeconds)} of simulated time, ` +
          `${(bytesPerSecond / 1e6).toFixed(1)} MB/s (${mcu.device.name}, HCLK ${formatHz(hclkHz)}, ${mode})`,
      );
    }
    return unreadable.length > 0 ? 2 : 0;
  },
};

export default hash;

async function hashFile(job: Job, path: string, stream: HashStream) {
  const input = job.files.open(path);
  try {
    const progress = await job.progress(inputName(path), input.size);
    let bytes = 0;
    let lastPiece: Uint8Array | undefined;
    for (const piece of input.chunks(PIECE_BYTES)) {
      // A short piece is the last, and needs no context saved after it.
      if (piece.length < PIECE_BYTES) lastPiece = piece;
      else stream.update(piece);
      progress.update((bytes += piece.length));
    }
    return { digest: Buffer.from(stream.digest(lastPiece)).toString('hex'), bytes };
  } finally {
    input.close();
  }
}

/** The format of coreutils, where a leading backslash says that the name has escapes. */
function checksumLine(digest: string, path: string): string {
  const name = path.replaceAll('\\', '\\\\').replaceAll('\n', '\\n').replaceAll('\r', '\\r');
  return `${name === path ? '' : '\\'}${digest}  ${name}`;
}

/** Not an option's parser, because that one's error would repeat the key. */
function parseKey(text: string): Uint8Array {
  const digits = text.trim().replace(/^0x/i, '').replace(/[\s:]/g, '');
  if (digits.length % 2 !== 0 || /[^\da-f]/i.test(digits)) {
    throw new UsageError(
      'bad-key',
      '--key takes two hexadecimal digits for each byte, such as 4a656665.',
    );
  }
  return Buffer.from(digits, 'hex');
}
