import { UsageError } from '@mcu/core';

/** A view of any typed array's bytes, which must be at least `needed`. */
export function bytesOf(array: ArrayBufferView, what: string, needed = 0): Uint8Array {
  if (!ArrayBuffer.isView(array)) {
    const cure = typeof array === 'string' ? ' Encode text with TextEncoder.' : '';
    throw new UsageError(
      'bad-buffer',
      `${what} must be a typed array, not ${typeof array}.${cure}`,
    );
  }
  if (array.byteLength < needed) {
    throw new UsageError(
      'bad-buffer',
      `${what} has ${array.byteLength} bytes, but ${needed} are needed.`,
    );
  }
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** The little-endian word at `offset`. Bytes past the end are 0. */
export function wordAt(bytes: Uint8Array, offset: number): number {
  return (
    (bytes[offset] ?? 0) |
    ((bytes[offset + 1] ?? 0) << 8) |
    ((bytes[offset + 2] ?? 0) << 16) |
    ((bytes[offset + 3] ?? 0) << 24)
  );
}

/** The words from `offset`, for the DMA. They are copied only if the last one would overrun the memory. */
export function wholeWords(bytes: Uint8Array, offset: number, words: number): Uint8Array {
  const start = bytes.byteOffset + offset;
  if (start + 4 * words <= bytes.buffer.byteLength) {
    return new Uint8Array(bytes.buffer, start, 4 * words);
  }
  const padded = new Uint8Array(4 * words);
  padded.set(bytes.subarray(offset));
  return padded;
}

export function concat(first: Uint8Array, second: Uint8Array): Uint8Array {
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}
