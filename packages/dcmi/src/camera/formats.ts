import { UsageError } from '@mcu/core';

/** Each format's data lines, and the pixel clocks that a pixel takes. */
const FORMATS = {
  rgb565: { bits: 8, clocksPerPixel: 2 },
  rgb565be: { bits: 8, clocksPerPixel: 2 },
  ycbcr422: { bits: 8, clocksPerPixel: 2 },
  mono: { bits: 8, clocksPerPixel: 1 },
  bayer8: { bits: 8, clocksPerPixel: 1 },
  bayer10: { bits: 10, clocksPerPixel: 1 },
  bayer12: { bits: 12, clocksPerPixel: 1 },
  bayer14: { bits: 14, clocksPerPixel: 1 },
  jpeg: { bits: 8, clocksPerPixel: 1 },
} as const;

/**
 * `rgb565` sends the low byte first, so that memory holds 16-bit pixels, and `rgb565be` the high
 * one. `ycbcr422` is Cb Y Cr Y in BT.601's studio range. Bayer rows alternate R G and G B.
 */
export type PixelFormat = keyof typeof FORMATS;

/** Every format that a camera can send. */
export const PIXEL_FORMATS = /* @__PURE__ */ Object.keys(FORMATS) as readonly PixelFormat[];

export function describeFormat(format: PixelFormat): { bits: number; clocksPerPixel: number } {
  if (PIXEL_FORMATS.includes(format)) return FORMATS[format];
  throw new UsageError(
    'bad-format',
    `There is no pixel format "${format}". Choose from ${PIXEL_FORMATS.join(', ')}.`,
  );
}

/** BT.601's weights of red, green and blue in luma. */
export const KR = 0.299;
export const KG = 0.587;
export const KB = 0.114;
/** The studio range: luma spans 219 steps from 16, and chroma 224 around 128. */
export const LUMA_SCALE = 219 / 255;
export const CHROMA_SCALE = 224 / 255;

/** The colour that the Bayer filter passes at a pixel: 0 red, 1 green, 2 blue. */
export const bayerChannel = (x: number, y: number): number => (x & 1) + (y & 1);
