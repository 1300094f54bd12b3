import type { RgbaImage } from '@mcu/hal';
import jpeg from 'jpeg-js';
import { BadImage, checkDimensions } from './image-limits';

/** Baseline, extended and progressive, all with Huffman coding. */
const READABLE_FRAMES = [0xc0, 0xc1, 0xc2];
/** The markers from 0xC0 to 0xCF that begin no frame. */
const TABLE_MARKERS = [0xc4, 0xc8, 0xcc];
const APP1 = 0xe1;
const ORIENTATION_TAG = 0x0112;
/** The decoder's own count of what it allocates stays under this, plus a mebibyte or so. */
const DECODER_BYTES_PER_PIXEL = 32;

export function isJpeg(file: Buffer): boolean {
  return file[0] === 0xff && file[1] === 0xd8;
}

/** @param quality - 1 to 100. */
export function encodeJpeg(image: RgbaImage, quality = 90): Uint8Array {
  return new Uint8Array(jpeg.encode(image, quality).data);
}

/** Reads a baseline or progressive JPEG, in colour or grey, and turns it upright as its Exif says. */
export function decodeJpeg(file: Buffer): RgbaImage {
  const { width, height, orientation } = readHeader(file);
  checkDimensions(width, height);
  // The limit also holds against a second, larger frame header further on.
  const maxMemoryUsageInMB =
    16 + (DECODER_BYTES_PER_PIXEL * (width + 32) * (height + 32)) / 2 ** 20;
  try {
    const image = jpeg.decode(file, { useTArray: true, maxMemoryUsageInMB });
    checkDimensions(image.width, image.height);
    return upright(image, orientation);
  } catch {
    throw new BadImage('it is a JPEG that is damaged or cut short');
  }
}

function readHeader(file: Buffer): { width: number; height: number; orientation: number } {
  let orientation = 1;
  for (let at = 2; at + 9 <= file.length;) {
    const marker = file[at + 1]!;
    if (file[at] !== 0xff || marker === 0xff) {
      at++;
      continue;
    }
    const body = file.subarray(at + 4, at + 2 + file.readUInt16BE(at + 2));
    if (marker === APP1) orientation = orientationOf(body) ?? orientation;
    if (marker >> 4 === 0xc && !TABLE_MARKERS.includes(marker)) {
      if (!READABLE_FRAMES.includes(marker) || body[0] !== 8) {
        throw new BadImage(
          'it is an arithmetic-coded, lossless or 12-bit JPEG. Save it as an ordinary JPEG or a PNG',
        );
      }
      return { height: file.readUInt16BE(at + 5), width: file.readUInt16BE(at + 7), orientation };
    }
    at += 4 + body.length;
  }
  throw new BadImage('it is a JPEG that is damaged or cut short');
}

/** Absent if the segment is not Exif, is damaged or has no such tag. */
function orientationOf(segment: Buffer): number | undefined {
  const tiff = segment.subarray(6);
  if (segment.toString('latin1', 0, 6) !== 'Exif\0\0' || tiff.length < 8) return undefined;
  const little = tiff[0] === 0x49;
  const read = (at: number, bytes: number) =>
    at + bytes > tiff.length ? 0 : little ? tiff.readUIntLE(at, bytes) : tiff.readUIntBE(at, bytes);
  const directory = read(4, 4);
  for (let entry = 0; entry < read(directory, 2); entry++) {
    const at = directory + 2 + 12 * entry;
    if (read(at, 2) === ORIENTATION_TAG) return read(at + 8, 2);
  }
  return undefined;
}

function upright(image: RgbaImage, orientation: number): RgbaImage {
  if (orientation < 2 || orientation > 8) {
    return { width: image.width, height: image.height, data: image.data };
  }
  const transposed = orientation >= 5;
  const mirrored = [2, 3, 7, 8].includes(orientation);
  const flipped = [3, 4, 6, 7].includes(orientation);
  const [width, height] = transposed ? [image.height, image.width] : [image.width, image.height];
  const data = new Uint8Array(image.data.length);
  for (let y = 0, out = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const across = transposed ? y : x;
      const down = transposed ? x : y;
      const column = mirrored ? image.width - 1 - across : across;
      const from = 4 * ((flipped ? image.height - 1 - down : down) * image.width + column);
      for (let channel = 0; channel < 4; channel++) data[out++] = image.data[from + channel]!;
    }
  }
  return { width, height, data };
}
