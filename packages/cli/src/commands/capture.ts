import {
  DcmiDriver,
  formatHz,
  PIXEL_FORMATS,
  TEST_PATTERNS,
  UsageError,
  type Camera,
  type CapturedFrame,
  type CaptureOptions,
  type CropWindow,
  type ImageSize,
  type PixelFormat,
} from '@mcu/hal';
import { InvalidArgumentError } from 'commander';
import { choice, integerParser, parseHz } from '../arguments';
import type { CommandDefinition } from '../command';
import { loadCamera, parseImageSize } from '../formats/image';
import { oneLine } from '../io/terminal';
import { count } from '../io/wording';
import { FrameWriter } from './capture/output';
import { formatRate, Tally } from './capture/tally';

interface Options {
  output?: string;
  format: PixelFormat;
  size?: ImageSize;
  crop?: CropWindow;
  sync: Camera['sync'];
  pixelClock?: number;
  cpuClock?: number;
  frames?: number;
  every: '1' | '2' | '4';
  quality: number;
  wrongPolarity?: 'pixclk' | 'hsync' | 'vsync';
  keepFailed?: boolean;
}

const MAX_FRAMES = 1_000_000;

/** The opposites of a camera's default polarities. */
const WRONG_POLARITIES = {
  pixclk: { sampleEdge: 'falling' },
  hsync: { hsyncBlanking: 'high' },
  vsync: { vsyncBlanking: 'low' },
} satisfies Record<string, CaptureOptions>;

const EXAMPLES = `
Examples:
  mcu capture photo.jpg --size vga --output frame.png
  mcu capture photo.png --format ycbcr422 --sync itu656 --crop 80,60,160,120 --output frame.raw
  mcu capture pattern:card --device l4a6 --pixel-clock 24MHz --frames 10 --output frame%d.png`;

const capture: CommandDefinition<Options> = {
  declare(command) {
    command
      .argument(
        '<image...>',
        `PNG or JPEG files, played in turn, or pattern:${TEST_PATTERNS.join('|')}`,
      )
      .option('-o, --output <file>', 'the last frame as .png, .jpg or .raw; with %d, every frame')
      .addOption(
        choice('--format <format>', 'what the camera sends', PIXEL_FORMATS).default('rgb565'),
      )
      .option('--size <WxH>', "the sensor's resolution (default: the image's)", parseImageSize)
      .option('--crop <X,Y,W,H>', "the DCMI's crop window, in pixels", parseCrop)
      .addOption(
        choice('--sync <kind>', 'sync pins or codes', ['hardware', 'embedded', 'itu656']).default(
          'hardware',
        ),
      )
      .option('--pixel-clock <frequency>', "the camera's clock (default: 12MHz)", parseHz)
      .option('--cpu-clock <frequency>', "the CPU's clock (default: the chip's fastest)", parseHz)
      .option(
        '--frames <count>',
        'how many (default: one for each image)',
        integerParser(1, MAX_FRAMES),
      )
      .addOption(choice('--every <n>', 'take one frame in n', ['1', '2', '4']).default('1', '1'))
      .option('--quality <percent>', 'of JPEG, sent or written', integerParser(1, 100), 90)
      .addOption(
        choice(
          '--wrong-polarity <pin>',
          'set the DCMI against the camera on this pin',
          Object.keys(WRONG_POLARITIES),
        ),
      )
      .option('--keep-failed', 'also write what a failed frame left in the buffer')
      .addHelpText('after', EXAMPLES);
  },

  async run(job, sources, options) {
    const { format, size, sync, crop, quality, wrongPolarity, frames = sources.length } = options;
    const every = Number(options.every) as 1 | 2 | 4;
    const mcu = job.createMcu();
    const driver = new DcmiDriver(mcu);
    mcu.rcc.configure({ cpuHz: options.cpuClock ?? job.device.maxClockHz });
    const writer =
      options.output === undefined
        ? undefined
        : new FrameWriter(job.files, options.output, frames, quality);
    const pixelClockHz = options.pixelClock;
    const camera = loadCamera(job.files, sources, { format, size, sync, quality, pixelClockHz });
    if (crop) checkCrop(crop, camera);

    const tally = new Tally(camera.framesPerSecond / every);
    const progress = await job.progress('capture', frames);
    const onFrame = (frame: CapturedFrame) => {
      tally.add(frame);
      if (!frame.failure || options.keepFailed) writer?.add(frame, tally.attempted);
      progress.update(tally.attempted);
    };
    driver.captureFrames(camera, frames, onFrame, {
      crop,
      every,
      ...(wrongPolarity && WRONG_POLARITIES[wrongPolarity]),
    });
    const files = writer?.finish() ?? [];

    const { width, height } = crop ?? camera;
    const signal = `${camera.width}x${camera.height} ${format}, ${sync} sync, ${formatHz(camera.pixelClockHz)}`;
    job.print(`Camera    ${signal}, ${formatRate(camera.framesPerSecond)}`);
    job.print(`Captured  ${tally.describe()}`);
    if (tally.captured > 0) {
      job.print(
        `Frame     ${width}x${height}${crop ? ` from ${crop.x},${crop.y}` : ''}, ${count(tally.bytes, 'byte')}`,
      );
    }
    if (files.length > 0) {
      job.print(oneLine(`Wrote     ${files[0]}${files.length > 1 ? ` to ${files.at(-1)}` : ''}`));
    } else if (writer) {
      job.warn('Nothing was written. --keep-failed writes what reached the buffer.');
    }
    job.setResult({
      format,
      sync,
      pixelClockHz: camera.pixelClockHz,
      width,
      height,
      bytes: tally.bytes,
      frames,
      captured: tally.captured,
      framesPerSecond: tally.framesPerSecond,
      overruns: tally.failures.overrun,
      failures: tally.failures,
    });
    return tally.captured === frames ? 0 : 1;
  },
};

function parseCrop(text: string): CropWindow {
  const numbers = text.split(',').map((part) => (/^\s*\d+\s*$/.test(part) ? Number(part) : NaN));
  const [x = NaN, y = NaN, width = NaN, height = NaN] = numbers;
  if (numbers.length === 4 && x >= 0 && y >= 0 && width > 0 && height > 0) {
    return { x, y, width, height };
  }
  throw new InvalidArgumentError('Give X,Y,W,H in pixels, such as 80,60,160,120.');
}

function checkCrop({ x, y, width, height }: CropWindow, camera: Camera): void {
  if (x + width <= camera.width && y + height <= camera.height) return;
  throw new UsageError(
    'bad-option',
    `The crop ${x},${y},${width},${height} reaches past the camera's ${camera.width}x${camera.height} pixels.`,
  );
}

export default capture;
