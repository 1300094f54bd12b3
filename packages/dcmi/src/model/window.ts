import { dcmiRegisters } from '../registers';

const { CR, CWSTRT, CWSIZE } = dcmiRegisters;

/** For each value of BSM: of every `period` bytes, `unit` are kept. */
const BYTE_SELECTS = [
  { period: 1, unit: 1 },
  { period: 2, unit: 1 },
  { period: 4, unit: 1 },
  { period: 4, unit: 2 },
] as const;

/**
 * Which samples of a frame are kept, and how wide they are. The crop counts the sensor's clocks
 * and lines; byte and line select then count from the window's corner.
 */
export class Window {
  readonly jpeg: boolean;
  readonly cropped: boolean;
  /** The data lines in use, and the room that a sample takes in a word. */
  readonly sampleMask: number;
  readonly sampleBytes: 1 | 2;
  /** Whether it keeps every sample between its edges. */
  readonly contiguous: boolean;
  /** In pixel clocks. */
  readonly width: number;
  readonly lastLine: number;

  private readonly left: number;
  private readonly top: number;
  private readonly period: number;
  private readonly unit: number;
  private readonly phase: number;
  /** Of every two lines, the one that is kept; absent if both are. */
  private readonly lineParity: number | undefined;

  constructor(control: number, start: number, size: number) {
    const extended = CR.EDM.get(control);
    this.jpeg = CR.JPEG.isSet(control);
    this.cropped = CR.CROP.isSet(control) && !this.jpeg;
    this.sampleMask = (0x100 << (2 * extended)) - 1;
    this.sampleBytes = extended ? 2 : 1;
    this.left = this.cropped ? CWSTRT.HOFFCNT.get(start) : 0;
    this.top = this.cropped ? CWSTRT.VST.get(start) : 0;
    this.width = this.cropped ? CWSIZE.CAPCNT.get(size) + 1 : Infinity;
    this.lastLine = this.cropped ? this.top + CWSIZE.VLINE.get(size) : Infinity;

    const { period, unit } = BYTE_SELECTS[extended ? 0 : CR.BSM.get(control)]!;
    this.period = period;
    this.unit = unit;
    this.contiguous = period === 1;
    this.phase = this.contiguous ? 0 : CR.OEBS.get(control) * unit;
    this.lineParity = CR.LSM.isSet(control) ? CR.OELS.get(control) : undefined;
  }

  keepsLine(line: number): boolean {
    if (line < this.top || line > this.lastLine) return false;
    return this.lineParity === undefined || (line - this.top) % 2 === this.lineParity;
  }

  /** How many samples of a line are kept ahead of `column`. */
  keptBefore(column: number): number {
    const inside = Math.min(Math.max(column - this.left, 0), this.width);
    if (this.contiguous || inside === Infinity) return inside;
    const inLastPeriod = Math.min(Math.max((inside % this.period) - this.phase, 0), this.unit);
    return Math.floor(inside / this.period) * this.unit + inLastPeriod;
  }

  /** The column of the kept sample with this number. */
  columnOf(kept: number): number {
    if (this.contiguous) return this.left + kept;
    return this.left + Math.floor(kept / this.unit) * this.period + this.phase + (kept % this.unit);
  }
}
