import { UsageError } from '@mcu/core';
import {
  bayerChannel,
  CHROMA_SCALE,
  describeFormat,
  KB,
  KG,
  KR,
  LUMA_SCALE,
  type PixelFormat,
} from './formats';
import { blankImage, type ImageSize, type RgbaImage } from './image';

/** A capture buffer, and how to read it. */
export interface FrameBuffer extends ImageSize {
  readonly data: ArrayBufferView;
  readonly format: PixelFormat;
  /** The corner of the crop on the sensor, which tells the first pixel's Bayer colour and chroma. Default 0. */
  readonly x?: number;
  readonly y?: number;
}

type Canvas = ReturnType<typeof blankImage>;

/** Turns a captured buffer into RGBA. Bayer data is interpolated bilinearly. JPEG needs a JPEG decoder. */
export function decodeFrame(
  frame: FrameBuffer,
): RgbaImage & { data: Uint8ClampedArray<ArrayBuffer> } {
  const { format, data, width, height, x = 0, y = 0 } = frame;
  const { bits, clocksPerPixel } = describeFormat(format);
  if (format === 'jpeg') {
    throw new UsageError(
      'bad-format',
      'A JPEG frame is a file already: give it to a JPEG decoder.',
    );
  }
  const length = width * height * clocksPerPixel * (bits > 8 ? 2 : 1);
  if (!ArrayBuffer.isView(data) || data.byteLength < length) {
    throw new UsageError(
      'bad-buffer',
      `${width}x${height} pixels of ${format} need a typed array of ${length} bytes, not ${data?.byteLength}.`,
    );
  }
  const image = blankImage(frame);
  const view = new DataView(data.buffer, data.byteOffset, length);
  if (format === 'rgb565' || format === 'rgb565be') fromRgb565(view, image, format === 'rgb565');
  else if (format === 'ycbcr422') fromYcbcr(view, image, x);
  else if (format === 'mono') fromMono(view, image);
  else fromBayer(view, image, bits, x, y);
  return image;
}

function fromRgb565(view: DataView, { data }: Canvas, littleEndian: boolean): void {
  for (let out = 0; out < data.length; out += 4) {
    const pixel = view.getUint16(out / 2, littleEndian);
    data[out] = ((pixel >> 11) * 255) / 31;
    data[out + 1] = (((pixel >> 5) & 63) * 255) / 63;
    data[out + 2] = ((pixel & 31) * 255) / 31;
  }
}

function fromYcbcr(view: DataView, { width, height, data }: Canvas, left: number): void {
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      // A pixel carries one chroma and its partner the other. A crop can leave it only a neighbour.
      const carriesBlue = (left + x) % 2 === 0;
      const step = x === 0 || (carriesBlue && x < width - 1) ? 1 : -1;
      const own = view.getUint8(2 * pixel) - 128;
      const other = width > 1 ? view.getUint8(2 * (pixel + step)) - 128 : 0;
      const luma = (view.getUint8(2 * pixel + 1) - 16) / LUMA_SCALE;
      const blue = luma + ((carriesBlue ? own : other) * (2 - 2 * KB)) / CHROMA_SCALE;
      const red = luma + ((carriesBlue ? other : own) * (2 - 2 * KR)) / CHROMA_SCALE;
      data[4 * pixel] = red;
      data[4 * pixel + 1] = (luma - KR * red - KB * blue) / KG;
      data[4 * pixel + 2] = blue;
    }
  }
}

function fromMono(view: DataView, { data }: Canvas): void {
  for (let out = 0; out < data.length; out += 4) {
    data[out] = data[out + 1] = data[out + 2] = view.getUint8(out / 4);
  }
}

function fromBayer(view: DataView, image: Canvas, bits: number, left: number, top: number): void {
  const { width, height, data } = image;
  const scale = 255 / (2 ** bits - 1);
  const sampleAt = (pixel: number) =>
    bits > 8 ? view.getUint16(2 * pixel, true) : view.getUint8(pixel);
  const sums = new Uint32Array(3);
  const counts = new Uint32Array(3);
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      for (let row = Math.max(y - 1, 0); row <= Math.min(y + 1, height - 1); row++) {
        for (let column = Math.max(x - 1, 0); column <= Math.min(x + 1, width - 1); column++) {
          const channel = bayerChannel(left + column, top + row);
          sums[channel]! += sampleAt(row * width + column);
          counts[channel]!++;
        }
      }
      for (let channel = 0; channel < 3; channel++) {
        data[4 * pixel + channel] = (scale * sums[channel]!) / (counts[channel] || 1);
        sums[channel] = counts[channel] = 0;
      }
      data[4 * pixel + bayerChannel(left + x, top + y)] = scale * sampleAt(pixel);
    }
  }
}
