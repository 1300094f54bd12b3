import type { RgbaImage } from '@mcu/hal';
import { encode } from 'fast-png';

/** A PNG file of a picture's colours, without its alpha. */
export function encodePng({ width, height, data }: RgbaImage): Uint8Array {
  const colours = new Uint8Array(3 * width * height);
  for (let from = 0, to = 0; to < colours.length; from += 4) {
    colours[to++] = data[from]!;
    colours[to++] = data[from + 1]!;
    colours[to++] = data[from + 2]!;
  }
  return encode({ width, height, data: colours, channels: 3, depth: 8 });
}
