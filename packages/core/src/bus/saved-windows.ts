import type { Region } from './memory-map';

/** A host array on the bus, as a snapshot holds it. */
export type SavedWindow = {
  base: number;
  bytes: Uint8Array;
  /** Where arrays share bytes: each one's place in a buffer in which they overlap in the same way. */
  place?: number;
};

/** One transfer may fill the array that another reads, so the snapshot notes which of them overlap. */
export function saveWindows(windows: readonly Region[]): SavedWindow[] {
  const places = new Map<Region, number>();
  let size = 0;
  for (const buffer of new Set(windows.map(({ bytes }) => bytes.buffer))) {
    const views = windows.filter(({ bytes }) => bytes.buffer === buffer);
    let covered = 0;
    for (const window of views.sort((a, b) => a.bytes.byteOffset - b.bytes.byteOffset)) {
      const { byteOffset, length } = window.bytes;
      const place = size - Math.max(0, covered - byteOffset);
      places.set(window, place);
      size = Math.max(size, place + length);
      covered = Math.max(covered, byteOffset + length);
    }
  }
  const overlap = size < totalBytes(windows);
  return windows.map((window) => ({
    base: window.base,
    bytes: window.bytes,
    ...(overlap ? { place: places.get(window)! } : {}),
  }));
}

/** The same windows, with those that overlapped as views of one buffer again. */
export function rejoinWindows(saved: SavedWindow[]): SavedWindow[] {
  if (saved.every(({ place }) => place === undefined)) return saved;
  const shared = new Uint8Array(totalBytes(saved));
  return saved.map(({ base, bytes, place = 0 }) => {
    shared.set(bytes, place);
    return { base, bytes: shared.subarray(place, place + bytes.length) };
  });
}

function totalBytes(windows: readonly { bytes: Uint8Array }[]): number {
  return windows.reduce((total, { bytes }) => total + bytes.length, 0);
}
