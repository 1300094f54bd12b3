import { UsageError } from '@mcu/core';
import type { FmacSize } from './types';

/** The ranges of the size types in ST's interface. */
export const UINT8_MAX = 0xff;
export const UINT16_MAX = 0xffff;

/** Refuses what C's type for the argument could not hold. */
export function checkRange(what: string, value: number, max: number): number {
  if (Number.isInteger(value) && value >= 0 && value <= max) return value;
  throw new UsageError('bad-size', `${what} is a whole number from 0 to ${max}, not ${value}.`);
}

/** A caller's array and size, as C's `int16_t *` and `uint16_t *` see them. */
export class Samples {
  /** How many the driver has moved. */
  moved = 0;
  private readonly view: DataView;

  private constructor(
    readonly array: ArrayBufferView,
    readonly length: number,
    private readonly size: FmacSize | null | undefined,
  ) {
    this.view = new DataView(array.buffer, array.byteOffset, array.byteLength);
  }

  /** Absent for a null pointer or a size of 0. `size` is by default the whole array. */
  static of(
    what: string,
    array: ArrayBufferView | null | undefined,
    size: FmacSize | null | undefined,
    max: number,
  ): Samples | undefined {
    if (array === undefined || array === null || size === null) return undefined;
    if (
      !ArrayBuffer.isView(array) ||
      array instanceof Float32Array ||
      array instanceof Float64Array
    ) {
      throw new UsageError(
        'bad-buffer',
        `${what} must be a typed array of q1.15 values, such as an Int16Array.`,
      );
    }
    const room = Math.floor(array.byteLength / 2);
    const length = checkRange(
      `The size of ${what}`,
      typeof size === 'object' ? size.value : (size ?? room),
      max,
    );
    if (length > room) {
      throw new UsageError(
        'bad-size',
        `${what} holds ${room} samples, fewer than its size of ${length}.`,
      );
    }
    return length === 0 ? undefined : new Samples(array, length, size);
  }

  get remaining(): number {
    return this.length - this.moved;
  }

  take(): number {
    return this.view.getUint16(2 * this.moved++, true);
  }

  put(value: number): void {
    this.view.setUint16(2 * this.moved++, value, true);
  }

  writeBackCount(): void {
    if (this.size && typeof this.size === 'object') this.size.value = this.moved;
  }
}
