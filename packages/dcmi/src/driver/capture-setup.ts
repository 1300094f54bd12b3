import { UsageError } from '@mcu/core';
import type { Camera } from '../camera/camera';
import type { FrameBuffer } from '../camera/decode';
import { describeFormat } from '../camera/formats';
import type { ImageSize } from '../camera/image';
import { ANY_CODE, dcmiRegisters } from '../registers';
import type { DcmiInit } from './types';

const { CR } = dcmiRegisters;

/** In pixels, from the sensor's top left corner. */
export interface CropWindow extends ImageSize {
  readonly x: number;
  readonly y: number;
}

/** How a one-call capture sets the DCMI up. What is not given here follows the camera. */
export interface CaptureOptions {
  /** One that reaches past the picture gives a frame that fails, as it would for firmware. */
  readonly crop?: CropWindow;
  /** Takes one frame in this many. Default 1. */
  readonly every?: 1 | 2 | 4;
  /** The DCMI's polarities, to see what a mismatch does. */
  readonly sampleEdge?: 'rising' | 'falling';
  readonly hsyncBlanking?: 'low' | 'high';
  readonly vsyncBlanking?: 'low' | 'high';
}

/** `length`: the frame ended with more or fewer words than were expected. `timeout`: none ended. */
export type CaptureFailure = 'overrun' | 'sync' | 'dma' | 'length' | 'timeout';

/** A frame as the DMA left it in memory. `decodeFrame` takes it as it is. */
export interface CapturedFrame extends FrameBuffer, CropWindow {
  /** The buffer; for JPEG, only the words that arrived. A short frame leaves zeros or older pixels. */
  readonly data: Uint8Array;
  readonly x: number;
  readonly y: number;
  /** Seconds since power-on at which it ended. */
  readonly time: number;
  readonly failure?: CaptureFailure;
}

/** The settings that firmware would choose for this camera. */
export function initFor(camera: Camera, options: CaptureOptions): Partial<DcmiInit> {
  const { every = 1, sampleEdge = camera.sampleEdge } = options;
  const { hsyncBlanking = camera.hsyncBlanking, vsyncBlanking = camera.vsyncBlanking } = options;
  const { frameStart, lineStart, lineEnd, frameEnd } = camera.codes;
  const itu = camera.sync === 'itu656';
  return {
    SynchroMode: CR.ESS.of(camera.sync !== 'hardware'),
    PCKPolarity: CR.PCKPOL.of(choose('sampleEdge', sampleEdge, ['falling', 'rising'])),
    HSPolarity: CR.HSPOL.of(choose('hsyncBlanking', hsyncBlanking, ['low', 'high'])),
    VSPolarity: CR.VSPOL.of(choose('vsyncBlanking', vsyncBlanking, ['low', 'high'])),
    CaptureRate: CR.FCRC.of(choose('every', every, [1, 2, 4])),
    ExtendedDataMode: CR.EDM.of((describeFormat(camera.format).bits - 8) / 2),
    JPEGMode: CR.JPEG.of(camera.format === 'jpeg'),
    SyncroCode: {
      FrameStartCode: itu ? ANY_CODE : frameStart,
      LineStartCode: lineStart,
      LineEndCode: lineEnd,
      FrameEndCode: itu ? ANY_CODE : frameEnd,
    },
  };
}

/** The part of the sensor that is captured, and its length in memory; for JPEG, the most that it can be. */
export function layoutFor(
  camera: Camera,
  crop?: CropWindow,
): { window: CropWindow; bytes: number } {
  const { bits, clocksPerPixel } = describeFormat(camera.format);
  const sampleBytes = bits > 8 ? 2 : 1;
  if (!crop) {
    const window = { x: 0, y: 0, width: camera.width, height: camera.height };
    return { window, bytes: camera.frameSamples * sampleBytes };
  }
  const { x, y, width, height } = crop;
  if (camera.format === 'jpeg') refuse('The DCMI cannot crop a JPEG');
  const { CWSTRT, CWSIZE } = dcmiRegisters;
  for (const [name, value, min, max] of [
    ['x', x, 0, Math.floor((2 ** CWSTRT.HOFFCNT.width - 1) / clocksPerPixel)],
    ['y', y, 0, 2 ** CWSTRT.VST.width - 1],
    ['width', width, 1, 2 ** CWSIZE.CAPCNT.width / clocksPerPixel],
    ['height', height, 1, 2 ** CWSIZE.VLINE.width],
  ] as const) {
    if (!(Number.isInteger(value) && value >= min && value <= max)) {
      refuse(`A crop's ${name} is a whole number from ${min} to ${max}, not ${value}`);
    }
  }
  return { window: { x, y, width, height }, bytes: width * height * clocksPerPixel * sampleBytes };
}

/** The place of `value` among the choices, which is the field's value. */
function choose<Choice>(name: string, value: Choice, choices: readonly Choice[]): number {
  if (!choices.includes(value)) refuse(`${name} is ${choices.join(' or ')}, not ${String(value)}`);
  return choices.indexOf(value);
}

function refuse(message: string): never {
  throw new UsageError('bad-capture', `${message}.`);
}
