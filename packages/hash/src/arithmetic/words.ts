export const BLOCK_WORDS = 16;
export const BLOCK_BYTES = 64;
export const BLOCK_BITS = 512;
/** CR.DATATYPE for a message of bytes. */
export const BYTE_DATA = 2;

export function rotateLeft(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

export function reverseBytes(word: number): number {
  return (word << 24) | ((word & 0xff00) << 8) | ((word >>> 8) & 0xff00) | (word >>> 24);
}

function reverseBits(word: number): number {
  word = ((word & 0x55555555) << 1) | ((word >>> 1) & 0x55555555);
  word = ((word & 0x33333333) << 2) | ((word >>> 2) & 0x33333333);
  return reverseBytes(((word & 0x0f0f0f0f) << 4) | ((word >>> 4) & 0x0f0f0f0f));
}

/** What CR.DATATYPE makes of a word written to DIN. The result joins the message from bit 31. */
export function swap(word: number, dataType: number): number {
  if (dataType === BYTE_DATA) return reverseBytes(word);
  if (dataType === 1) return rotateLeft(word, 16);
  return dataType === 3 ? reverseBits(word) : word;
}

/** Keeps the first `bits` of a block and zeroes the rest. */
export function truncate(block: Int32Array, bits: number): void {
  if (bits % 32 !== 0) block[bits >> 5]! &= ~(-1 >>> (bits % 32));
  block.fill(0, Math.ceil(bits / 32));
}
