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
import type { RgbaImage } from './image';

/** A picture as a sensor sends it: one sample for each pixel clock, row by row. */
export function encodePixels(image: RgbaImage, format: PixelFormat): Uint8Array | Uint16Array {
  if (format === 'rgb565' || format === 'rgb565be') return toRgb565(image, format === 'rgb565be');
  if (format === 'ycbcr422') return toYcbcr(image);
  return format === 'mono' ? toMono(image) : toBayer(image, describeFormat(format).bits);
}

/** Moves samples off 0x00 and 0xFF, which belong to embedded codes, by one step of one colour. */
export function avoidCodes(samples: Uint8Array | Uint16Array, format: PixelFormat): void {
  // The lowest bits of RGB565's high byte are green's highest. Bit 3 is red's lowest.
  const steps = [format === 'rgb565be' ? 8 : 1, format === 'rgb565' ? 8 : 1];
  for (let at = 0; at < samples.length; at++) {
    if (samples[at] === 0x00 || samples[at] === 0xff) samples[at]! ^= steps[at % 2]!;
  }
}

const lumaAt = (data: RgbaImage['data'], at: number) =>
  KR * data[at]! + KG * data[at + 1]! + KB * data[at + 2]!;

function toRgb565({ data }: RgbaImage, highFirst: boolean): Uint8Array {
  const samples = new Uint8Array(data.length / 2);
  const low = highFirst ? 1 : 0;
  for (let at = 0, out = 0; at < data.length; at += 4, out += 2) {
    const pixel = ((data[at]! >> 3) << 11) | ((data[at + 1]! >> 2) << 5) | (data[at + 2]! >> 3);
    samples[out + low] = pixel;
    samples[out + 1 - low] = pixel >> 8;
  }
  return samples;
}

function toYcbcr({ data }: RgbaImage): Uint8Array {
  const samples = new Uint8Array(data.length / 2);
  for (let at = 0, out = 0; at < data.length; at += 8, out += 4) {
    const first = lumaAt(data, at);
    const second = lumaAt(data, at + 4);
    const blue = (data[at + 2]! + data[at + 6]! - first - second) / 2;
    const red = (data[at]! + data[at + 4]! - first - second) / 2;
    samples[out] = Math.round(128 + (CHROMA_SCALE * blue) / (2 - 2 * KB));
    samples[out + 1] = Math.round(16 + LUMA_SCALE * first);
    samples[out + 2] = Math.round(128 + (CHROMA_SCALE * red) / (2 - 2 * KR));
    samples[out + 3] = Math.round(16 + LUMA_SCALE * second);
  }
  return samples;
}

function toMono({ data }: RgbaImage): Uint8Array {
  return new Uint8Array(data.length / 4).map((_, pixel) => Math.round(lumaAt(data, 4 * pixel)));
}

function toBayer({ width, height, data }: RgbaImage, bits: number): Uint8Array | Uint16Array {
  const samples = new (bits > 8 ? Uint16Array : Uint8Array)(width * height);
  const scale = (2 ** bits - 1) / 255;
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      samples[pixel] = Math.round(data[4 * pixel + bayerChannel(x, y)]! * scale);
    }
  }
  return samples;
}
