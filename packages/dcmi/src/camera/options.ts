import { UsageError } from '@mcu/core';
import type { PixelFormat } from './formats';
import type { ImageSize, RgbaImage } from './image';

/** A picture, or a JPEG file's bytes, which are sent as they are. */
export type CameraPicture = RgbaImage | Uint8Array;

/** One picture; a sequence that repeats; or a function that always gives the same picture for a frame's number. */
export type CameraSource =
  CameraPicture | readonly CameraPicture[] | ((frame: number) => RgbaImage);

/** The last byte of each embedded code. */
export interface CameraSyncCodes {
  readonly frameStart: number;
  readonly lineStart: number;
  readonly lineEnd: number;
  readonly frameEnd: number;
}

/** How a camera sends its pictures. The default polarities are those of most sensor modules. */
export interface CameraOptions {
  /** Default: `jpeg` for bytes, and `rgb565` for pictures. */
  readonly format?: PixelFormat;
  /** The sensor's resolution, which pictures are scaled and cut to fill. Default: the first picture's. */
  readonly size?: ImageSize;
  /** Default 12 MHz. */
  readonly pixelClockHz?: number;
  /** The clocks between lines, embedded codes included. Default 160. */
  readonly horizontalBlankingClocks?: number;
  /** The lines between frames. Default 20. */
  readonly verticalBlankingLines?: number;
  /** The edge at which the data is stable. Default `rising`. */
  readonly sampleEdge?: 'rising' | 'falling';
  /** The level of HSYNC between lines. Default `low`. */
  readonly hsyncBlanking?: 'low' | 'high';
  /** The level of VSYNC between frames. Default `high`. */
  readonly vsyncBlanking?: 'low' | 'high';
  /** With codes, both sync pins stay low and the data is kept from 1 to 254. Default `hardware`. */
  readonly sync?: 'hardware' | 'embedded' | 'itu656';
  /** For `embedded`. Default 0xAB, 0x80, 0x9D and 0xB6. */
  readonly codes?: CameraSyncCodes;
}

export type Timing = Required<Omit<CameraOptions, 'format' | 'size'>>;

/** ITU-656's codes for field 0: SAV and EAV in vertical blanking, and in active lines. */
export const ITU_CODES = { frameStart: 0xab, lineStart: 0x80, lineEnd: 0x9d, frameEnd: 0xb6 };

const MAX_BLANKING = 1e6;
/** Room for two codes. */
const MIN_CODED_BLANKING = 8;

export function timingOf(options: CameraOptions): Timing {
  const {
    pixelClockHz = 12e6,
    horizontalBlankingClocks = 160,
    verticalBlankingLines = 20,
    sampleEdge = 'rising',
    hsyncBlanking = 'low',
    vsyncBlanking = 'high',
    sync = 'hardware',
  } = options;
  const codes = (sync === 'embedded' && options.codes) || ITU_CODES;
  checkChoice('sampleEdge', sampleEdge, ['rising', 'falling']);
  checkChoice('hsyncBlanking', hsyncBlanking, ['low', 'high']);
  checkChoice('vsyncBlanking', vsyncBlanking, ['low', 'high']);
  checkChoice('sync', sync, ['hardware', 'embedded', 'itu656']);
  if (!(pixelClockHz >= 1 && pixelClockHz <= 1e9)) {
    refuseCamera(`pixel clock is from 1 Hz to 1 GHz, not ${pixelClockHz} Hz`);
  }
  const leastBlanking = sync === 'hardware' ? 1 : MIN_CODED_BLANKING;
  checkRange('horizontalBlankingClocks', horizontalBlankingClocks, leastBlanking, MAX_BLANKING);
  checkRange('verticalBlankingLines', verticalBlankingLines, 1, MAX_BLANKING);
  for (const name of Object.keys(ITU_CODES) as (keyof CameraSyncCodes)[]) {
    checkRange(`codes.${name}`, codes[name], 0, 0xfe);
  }
  return {
    pixelClockHz,
    horizontalBlankingClocks,
    verticalBlankingLines,
    sampleEdge,
    hsyncBlanking,
    vsyncBlanking,
    sync,
    codes: { ...codes },
  };
}

export function refuseCamera(reason: string): never {
  throw new UsageError('bad-camera', `A camera's ${reason}.`);
}

function checkChoice(name: string, value: string, choices: readonly string[]): void {
  if (!choices.includes(value)) refuseCamera(`${name} is ${choices.join(' or ')}, not "${value}"`);
}

function checkRange(name: string, value: number, min: number, max: number): void {
  if (!(Number.isInteger(value) && value >= min && value <= max)) {
    refuseCamera(`${name} is a whole number from ${min} to ${max}, not ${value}`);
  }
}
