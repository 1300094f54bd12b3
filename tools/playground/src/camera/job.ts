import { Camera, createMcu, DcmiDriver, decodeFrame } from '@mcu/hal';
import type { CapturedFrame, CaptureOptions, Mcu, PixelFormat, RgbaImage } from '@mcu/hal';
import { fieldsOf, type Link, type Moment, type Recording } from '../worker/job';

/** What the sensor sees and how it sends it, and the DCMI's settings. */
export interface CameraInput {
  readonly picture: RgbaImage;
  readonly format: Exclude<PixelFormat, 'jpeg'>;
  readonly capture: CaptureOptions;
}

/** A look at the DCMI and its DMA stream. */
export interface CameraMoment extends Moment {
  /** Where the DMA writes next, as a share of the buffer. */
  readonly position: number;
}

/** The firmware's buffer, as bytes and as a picture. */
export interface CameraResult extends Recording<CameraMoment> {
  readonly frame: CapturedFrame;
  readonly image: ReturnType<typeof decodeFrame>;
  readonly framesPerSecond: number;
}

/** It does not divide the lines of a frame, so the looks fall on all parts of a line. */
const LOOKS_PER_FRAME = 107;

/** Captures one frame through DCMI and DMA. A frame that fails is shown too. */
export function capturePicture(input: CameraInput, link: Link<CameraResult>): void {
  const mcu = createMcu('stm32h735');
  mcu.rcc.configure({ cpuHz: mcu.device.maxClockHz });
  const camera = new Camera(input.picture, { format: input.format });
  const { framesPerSecond } = camera;
  const moments: CameraMoment[] = [];
  const stop = mcu.trace(
    (event) => {
      if (event.kind !== 'dma' || event.phase !== 'start') return;
      stop();
      const look = () => {
        moments.push(lookAt(mcu, event.source, event.items));
        mcu.after({ s: 1 / framesPerSecond / LOOKS_PER_FRAME }, look);
      };
      mcu.after({ us: 1 }, look);
    },
    { kinds: ['dma'] },
  );
  const frame = new DcmiDriver(mcu).tryCapture(camera, input.capture);
  const { diagnostics } = mcu;
  link.show({ frame, image: decodeFrame(frame), framesPerSecond, moments, diagnostics });
}

function lookAt(mcu: Mcu, stream: string, words: number): CameraMoment {
  const counter = mcu
    .inspect(stream.split('_')[0]!)
    .find(({ block, name }) => block === stream && name === 'NDTR')!;
  // The rest only clear flags, or serve embedded codes.
  const registers = mcu.inspect('DCMI').filter(({ name }) => !/^(ICR|MIS|ES)/.test(name));
  const { VSYNC, HSYNC } = fieldsOf(registers, 'SR');
  const phase = VSYNC ? 'Between frames' : HSYNC ? 'Between lines' : 'In a line';
  const written = words - counter.value;
  return {
    time: mcu.time,
    note: `${phase}; the DMA is at word ${written} of ${words}`,
    registers: [...registers, counter],
    position: written / words,
  };
}
