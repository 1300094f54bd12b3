import type { Family } from './types';

/** What one DMA transfer can count. */
export const MAX_DMA_WORDS = 0xffff;
/** With a smaller work buffer, its interrupts and copies cannot keep up with a sensor. */
const MIN_WORK_WORDS = 64;
const WORK_PRIMES = [47, 43, 41, 37, 31, 29, 23, 19, 17, 13, 11, 7, 5, 3, 2];

/**
 * The DMA's count for a frame of `words`: the frame itself, a work buffer or a chunk.
 * Absent if the family's method cannot serve that length.
 */
export function lapWordsFor(words: number, method: Family['largeFrames']): number | undefined {
  if (words <= MAX_DMA_WORDS) return words;
  const lap = method === 'work-buffer' ? workBufferWords(words) : chunkWords(words);
  return Number.isInteger(lap) && words % lap === 0 && lap >= MIN_WORK_WORDS ? lap : undefined;
}

/** The least length from `words` up that the method serves in laps of a good size. */
export function roundUpLength(words: number, method: Family['largeFrames']): number {
  let length = words;
  while (!servesWell(length, method)) length++;
  return length;
}

function servesWell(words: number, method: Family['largeFrames']): boolean {
  return (lapWordsFor(words, method) ?? 0) >= Math.min(words, 16 * MIN_WORK_WORDS);
}

/** An even divisor of the frame, built from its small prime factors, the largest first. */
function workBufferWords(words: number): number {
  let size = 2;
  for (const prime of WORK_PRIMES) {
    while (words % (size * prime) === 0 && size * prime < MAX_DMA_WORDS) size *= prime;
  }
  return size;
}

function chunkWords(words: number): number {
  return words > MAX_DMA_WORDS ? chunkWords(words / 2) : words;
}
