import type { SensorRun } from '../sensor';
import type { Timing } from './options';

const CODE_CLOCKS = 4;
/** Black in Cb Y Cr Y, which ITU-656 sends during blanking. */
const BLANKING_BYTES = [0x80, 0x10] as const;

/**
 * Lays frames out in time. A frame is its vertical blanking and then its rows; a line is its
 * horizontal blanking and then its samples. So VSYNC ends a frame with its last sample.
 */
export class Raster {
  readonly frameClocks: number;
  private readonly lineClocks: number;
  /** A line without pixels. */
  private readonly blank: Uint8Array;

  constructor(
    private readonly timing: Timing,
    private readonly rowSamples: number,
    rows: number,
    private readonly samplesOf: (frame: number) => Uint8Array | Uint16Array,
  ) {
    this.lineClocks = timing.horizontalBlankingClocks + rowSamples;
    this.frameClocks = (timing.verticalBlankingLines + rows) * this.lineClocks;
    this.blank = new Uint8Array(this.lineClocks).map((_, at) => BLANKING_BYTES[at % 2]!);
  }

  runAt(clock: number): SensorRun {
    const { horizontalBlankingClocks, verticalBlankingLines, sync } = this.timing;
    const frame = Math.floor(clock / this.frameClocks);
    const inFrame = clock - frame * this.frameClocks;
    const line = Math.floor(inFrame / this.lineClocks);
    const column = inFrame - line * this.lineClocks;
    const row = line - verticalBlankingLines;
    if (sync !== 'hardware' && (row < 0 || column < horizontalBlankingClocks)) {
      return this.codedBlanking(line, row, column);
    }
    if (row < 0) return this.verticalBlanking(verticalBlankingLines * this.lineClocks - inFrame);

    // A JPEG can end in any row, and anywhere in it.
    const samples = this.samplesOf(frame);
    const rowStart = row * this.rowSamples;
    const next = rowStart + Math.max(column - horizontalBlankingClocks, 0);
    if (next >= samples.length) return this.verticalBlanking(this.frameClocks - inFrame);
    return column < horizontalBlankingClocks
      ? this.run(this.blank.subarray(column, horizontalBlankingClocks), false)
      : this.run(samples.subarray(next, rowStart + this.rowSamples), true);
  }

  private run(data: Uint8Array | Uint16Array, inLine: boolean): SensorRun {
    const { sync, hsyncBlanking, vsyncBlanking } = this.timing;
    const pins = sync === 'hardware';
    const hsync = pins && inLine === (hsyncBlanking === 'low');
    return { clocks: data.length, hsync, vsync: pins && vsyncBlanking === 'low', data };
  }

  private verticalBlanking(clocks: number): SensorRun {
    const { hsyncBlanking, vsyncBlanking } = this.timing;
    const data = BLANKING_BYTES[1];
    return { clocks, hsync: hsyncBlanking === 'high', vsync: vsyncBlanking === 'high', data };
  }

  /** Horizontal blanking can have a code at each end. */
  private codedBlanking(line: number, row: number, column: number): SensorRun {
    const { horizontalBlankingClocks: end } = this.timing;
    const [opening, closing] = this.codesOf(line, row);
    const closingAt =
      line === 0 && this.timing.sync === 'embedded' ? CODE_CLOCKS : end - CODE_CLOCKS;
    const code = (value: number, from: number) =>
      this.run(Uint8Array.of(0xff, 0, 0, value).subarray(from), false);
    if (opening !== undefined && column < CODE_CLOCKS) return code(opening, column);
    if (closing === undefined || column >= closingAt + CODE_CLOCKS) {
      return this.run(this.blank.subarray(column), false);
    }
    return column < closingAt
      ? this.run(this.blank.subarray(column, closingAt), false)
      : code(closing, column - closingAt);
  }

  private codesOf(line: number, row: number): readonly [opening?: number, closing?: number] {
    const { frameStart, lineStart, lineEnd, frameEnd } = this.timing.codes;
    if (this.timing.sync === 'itu656') {
      return row < 0 ? [frameEnd, frameStart] : [lineEnd, lineStart];
    }
    if (row >= 0) return [row === 0 ? frameStart : lineEnd, lineStart];
    return line === 0 ? [lineEnd, frameEnd] : [];
  }
}
