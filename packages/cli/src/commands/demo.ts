import { createHash } from 'node:crypto';
import { join, resolve } from 'node:path';
import {
  Camera,
  DcmiDriver,
  decodeFrame,
  FmacDriver,
  formatHz,
  formatSeconds,
  HashDriver,
  quantiseFilter,
  SimulationError,
  testPattern,
  WwdgDriver,
  type Mcu,
} from '@mcu/hal';
import type { CommandDefinition, Job } from '../command';
import { encodePng } from '../formats/png';
import { encodeWav } from '../formats/wav-writer';
import { oneLine } from '../io/terminal';
import { count } from '../io/wording';
import { plotFilter } from '../plot/filter-plot';
import { amplitudeAt, lowPass, SAMPLE_RATE, WHISTLE_HZ, whistlingTune } from './demo/sound';

const TAPS = 63;
const CUTOFF_HZ = 2000;
const WINDOW = { min: { ms: 5 }, max: { ms: 20 } };
/** How long each pass of the watched loop takes. The last one is stuck. */
const PASSES_MS = [10, 10, 10, 35];

const demo: CommandDefinition<{ output: string }> = {
  declare(command) {
    command.option('-o, --output <folder>', 'where the picture, sound and plot go', 'mcu-demo');
  },

  async run(job, _operands, { output }) {
    const mcu = job.createMcu();
    // A chip that lacks one of the four is refused before any work is done.
    const drivers = {
      dcmi: new DcmiDriver(mcu),
      hash: new HashDriver(mcu),
      fmac: new FmacDriver(mcu),
      wwdg: new WwdgDriver(mcu),
    };
    job.files.createFolder(output);
    const files: string[] = [];
    const save = (name: string, data: string | Uint8Array) => {
      job.files.write(join(output, name), data);
      files.push(name);
    };

    mcu.rcc.configure({ cpuHz: mcu.device.maxClockHz });
    job.print(
      `A simulated ${mcu.device.name.toUpperCase()} at ${formatHz(mcu.rcc.frequencies.cpuHz)}\n`,
    );
    const { frame, ...capture } = capturePicture(job, drivers.dcmi, save);
    const hash = hashFrame(job, drivers.hash, frame);
    const filter = filterSound(job, drivers.fmac, save);
    const watchdog = surviveReset(job, mcu, drivers.wwdg);
    job.print(`\nWrote ${files.join(', ')} to ${oneLine(resolve(output))}`);
    job.setResult({ capture, hash, filter, watchdog });
    return 0;
  },
};

export default demo;

type Save = (name: string, data: string | Uint8Array) => void;

function timed<Result>(mcu: Mcu, work: () => Result): [result: Result, simulatedSeconds: number] {
  const start = mcu.time;
  return [work(), mcu.time - start];
}

function capturePicture(job: Job, dcmi: DcmiDriver, save: Save) {
  const camera = new Camera(testPattern('card', 640, 480), { pixelClockHz: 24e6 });
  const [frame, simulatedSeconds] = timed(dcmi.mcu, () => dcmi.capture(camera));
  const { width, height, data } = frame;
  save('picture.png', encodePng(decodeFrame(frame)));
  job.print(
    `DCMI  captured a ${width}x${height} RGB565 frame by DMA in ${formatSeconds(simulatedSeconds)}`,
  );
  return { frame: data, width, height, bytes: data.length, simulatedSeconds };
}

function hashFrame(job: Job, hash: HashDriver, frame: Uint8Array) {
  const [bytes, simulatedSeconds] = timed(hash.mcu, () => hash.digest('sha256', frame));
  const digest = Buffer.from(bytes).toString('hex');
  if (digest !== createHash('sha256').update(frame).digest('hex')) {
    throw new SimulationError(
      'wrong-digest',
      `HASH gave ${digest}, which is not the SHA-256 of the frame.`,
    );
  }
  job.print(
    `HASH  hashed its ${count(frame.length, 'byte')} in ${formatSeconds(simulatedSeconds)}; Node's SHA-256 agrees`,
  );
  job.print(`      ${digest}`);
  return { algorithm: 'sha256', digest, simulatedSeconds };
}

function filterSound(job: Job, fmac: FmacDriver, save: Save) {
  const input = whistlingTune();
  const filter = quantiseFilter({ b: lowPass(TAPS, CUTOFF_HZ) });
  const [output, simulatedSeconds] = timed(fmac.mcu, () => fmac.filter(filter, input));
  const whistleDropDb =
    20 * Math.log10(amplitudeAt(input, WHISTLE_HZ) / amplitudeAt(output, WHISTLE_HZ));
  const title = `A ${formatHz(CUTOFF_HZ)} low-pass on a tune with a ${formatHz(WHISTLE_HZ)} whistle`;
  save('sound-in.wav', encodeWav([input], SAMPLE_RATE));
  save('sound-out.wav', encodeWav([output], SAMPLE_RATE));
  save(
    'filter.svg',
    plotFilter({ title, sampleRate: SAMPLE_RATE, input, output, filters: [filter] }),
  );
  job.print(
    `FMAC  ran ${formatSeconds(input.length / SAMPLE_RATE)} of sound through a ${TAPS}-tap low-pass in ${formatSeconds(simulatedSeconds)}`,
  );
  job.print(`      its ${formatHz(WHISTLE_HZ)} whistle fell by ${whistleDropDb.toFixed(0)} dB`);
  return { samples: input.length, taps: TAPS, whistleDropDb, simulatedSeconds };
}

function surviveReset(job: Job, mcu: Mcu, watchdog: WwdgDriver) {
  const start = mcu.time;
  let refreshesInRam = 0;
  mcu.run(() => {
    const refreshes = mcu.memory.alloc(Uint32Array, 1);
    if (mcu.rcc.resetFlags().includes('wwdg')) {
      refreshesInRam = refreshes[0]!;
      return;
    }
    watchdog.start(WINDOW);
    for (const ms of PASSES_MS) {
      mcu.advance({ ms });
      watchdog.refresh();
      refreshes[0]!++;
    }
  });
  const [reset] = mcu.resets;
  if (!reset) throw new SimulationError('no-reset', 'The watchdog did not reset the stuck loop.');
  const resetAfterSeconds = reset.time - start;
  job.print(
    `WWDG  reset the chip after ${formatSeconds(resetAfterSeconds)}, when a loop stalled on purpose`,
  );
  job.print(
    `      the program restarted, saw the reset flag, and found its ${refreshesInRam} refreshes still in RAM`,
  );
  return { cause: reset.cause, resetAfterSeconds, refreshesInRam };
}
