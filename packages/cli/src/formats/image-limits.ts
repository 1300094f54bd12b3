export const MAX_IMAGE_FILE_BYTES = 256 * 2 ** 20;
const MAX_SIDE = 16384;
const MAX_PIXELS = 64e6;

/** What is wrong with a picture file, as the end of "Cannot read FILE: ...". */
export class BadImage extends Error {}

/** Call with the size in a file's header, before anything is allocated for it. */
export function checkDimensions(width: number, height: number): void {
  if (width === 0 || height === 0) throw new BadImage(`its size of ${width}x${height} is empty`);
  if (width <= MAX_SIDE && height <= MAX_SIDE && width * height <= MAX_PIXELS) return;
  throw new BadImage(
    `at ${width}x${height} it is past the limit of ${MAX_SIDE} pixels a side and ${MAX_PIXELS / 1e6} million in all`,
  );
}
