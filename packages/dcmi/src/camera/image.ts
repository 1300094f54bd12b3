import { UsageError } from '@mcu/core';

/** In pixels. */
export interface ImageSize {
  readonly width: number;
  readonly height: number;
}

/** Four bytes a pixel, row by row, as in a canvas's ImageData. A camera ignores the alpha. */
export interface RgbaImage extends ImageSize {
  readonly data: Uint8Array | Uint8ClampedArray;
}

const MAX_SIDE = 16384;
const MAX_PIXELS = 64e6;

export function checkSize({ width, height }: ImageSize): void {
  const fits = (side: number) => Number.isInteger(side) && side >= 1 && side <= MAX_SIDE;
  if (fits(width) && fits(height) && width * height <= MAX_PIXELS) return;
  throw new UsageError(
    'bad-image',
    `A picture has 1 to ${MAX_SIDE} pixels a side and at most ${MAX_PIXELS / 1e6} million in all, not ${width}x${height}.`,
  );
}

export function checkImage(image: RgbaImage): void {
  if (!ArrayBuffer.isView(image?.data)) {
    throw new UsageError('bad-image', 'A picture is { width, height, data }, with data in RGBA.');
  }
  checkSize(image);
  const { width, height, data } = image;
  if (data.length === 4 * width * height) return;
  throw new UsageError(
    'bad-image',
    `A picture of ${width}x${height} has ${4 * width * height} bytes of RGBA, not ${data.length}.`,
  );
}

/** Opaque black. It rounds and clamps what is stored in it. */
export function blankImage({ width, height }: ImageSize) {
  checkSize({ width, height });
  const data = new Uint8ClampedArray(4 * width * height);
  for (let alpha = 3; alpha < data.length; alpha += 4) data[alpha] = 255;
  return { width, height, data };
}

/** Scales a picture to fill `size`, and cuts evenly from two sides what does not fit its shape. */
export function fitImage(image: RgbaImage, size: ImageSize): RgbaImage {
  checkImage(image);
  if (image.width === size.width && image.height === size.height) return image;
  const fitted = blankImage(size);
  const scale = Math.min(image.width / size.width, image.height / size.height);
  const spans = (from: number, to: number) =>
    Array.from({ length: to }, (_, index) => {
      const edge = (from - to * scale) / 2 + index * scale;
      const start = Math.min(Math.max(Math.floor(edge + Math.min(scale, 1) / 2), 0), from - 1);
      return [start, Math.min(Math.max(Math.round(edge + scale), start + 1), from)] as const;
    });
  const columns = spans(image.width, size.width);
  let out = 0;
  for (const [top, bottom] of spans(image.height, size.height)) {
    for (const [left, right] of columns) {
      for (let channel = 0; channel < 3; channel++) {
        let sum = 0;
        for (let y = top; y < bottom; y++) {
          for (let x = left; x < right; x++) {
            sum += image.data[4 * (y * image.width + x) + channel]!;
          }
        }
        fitted.data[out + channel] = sum / ((bottom - top) * (right - left));
      }
      out += 4;
    }
  }
  return fitted;
}
